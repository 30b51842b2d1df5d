"""The parts of a strict, streaming EDF+ and BDF+ writer."""

"""Read, analyse, annotate and report clinical EEG."""

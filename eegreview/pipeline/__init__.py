"""Runs methods over a recording, in blocks on a fixed grid. No Qt."""

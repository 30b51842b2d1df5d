"""A small network that learns to tell simulated artifacts from the recording's own EEG."""

"""Cleaners that subtract from each EEG channel what reference leads (EOG, ECG, EMG) predict of it."""

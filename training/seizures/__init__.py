"""Fits the weights of the `seizures` detector: `python -m training.seizures.fit`."""

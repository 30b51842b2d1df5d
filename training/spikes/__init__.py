"""Fits the network of the `spikes` detector: `python -m training.spikes.fit`."""

"""The clinical spike detector: bands, sensors, candidates, their features, and the network that weighs them."""

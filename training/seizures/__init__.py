"""Fits the weights of the `seizures` detector."""

"""Simulated signals with known events."""

"""Detecting seizures."""

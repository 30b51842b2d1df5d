"""Spectral estimators."""

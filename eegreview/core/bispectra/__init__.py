"""Bispectral estimators."""

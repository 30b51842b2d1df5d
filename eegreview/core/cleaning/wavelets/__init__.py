"""Cleaners that work on one channel at a time, in wavelet bands."""

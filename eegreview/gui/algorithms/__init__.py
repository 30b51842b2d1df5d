"""The chain of detectors and cleaners."""

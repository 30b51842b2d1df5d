"""Reviewing what the detectors propose."""

"""Proposals measured in their recording and put in groups, and detectors scored against the reader's marks."""

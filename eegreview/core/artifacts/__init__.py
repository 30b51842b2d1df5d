"""Detecting artifacts."""

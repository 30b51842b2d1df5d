"""Removing artifacts."""

"""Annotations from tables and from other programs' files."""

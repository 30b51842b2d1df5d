"""Cleaners that split the channels into components and leave some of them out."""

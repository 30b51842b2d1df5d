"""Lazy readers, channel names and types, montages."""

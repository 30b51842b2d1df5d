"""Detecting and describing epileptiform discharges."""

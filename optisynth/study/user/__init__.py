"""Metrics that users write in Python."""

"""Metrics over the presses that could be built from one design."""

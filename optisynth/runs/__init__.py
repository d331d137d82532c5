"""The run folder, resuming, and batches of runs."""

"""The search loop, the run folder that it writes and resumes from, and batches of runs."""

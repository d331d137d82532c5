"""From a linkage's description to the program that solves it."""

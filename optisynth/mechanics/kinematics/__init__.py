"""Run a linkage's program: positions, rates and dead centres."""

"""Physics in SI units, with no files and no optimiser in sight."""

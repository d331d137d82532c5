"""Load cases and tolerances, and the names that sum a metric up over them."""

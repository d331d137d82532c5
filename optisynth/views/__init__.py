"""A design's curves and tables, for pandas, pages and exports alike."""

"""Fit inputs of a study to what was measured on the press, and tell how well the data fix them."""

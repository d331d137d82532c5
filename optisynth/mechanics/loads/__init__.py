"""Joint forces and friction over a turn of the crank."""

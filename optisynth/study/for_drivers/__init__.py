"""A study in the terms of the drivers, which know nothing of presses."""

"""The keys that name a data file, and what is made of its numbers."""

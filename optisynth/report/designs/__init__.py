"""The designs of a run: choose, round, compare and tabulate them."""

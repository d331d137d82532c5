"""Design mechanical press drives: write a study, get the best trade-offs."""

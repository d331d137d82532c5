"""What is plotted, as data."""

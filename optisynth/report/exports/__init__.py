"""The files that can be made of a design, other than its pages."""

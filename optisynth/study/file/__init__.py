"""From a study's file to its definition, and back."""

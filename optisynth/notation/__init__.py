"""How people write things: text, units, expressions and tables."""

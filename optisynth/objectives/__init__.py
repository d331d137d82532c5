"""Named metrics, one module a subject."""

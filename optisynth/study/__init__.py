"""The study file, its design space, and the evaluation of designs against its goals."""

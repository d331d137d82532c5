"""Look closely at one design: its metrics, spread, curves and slopes, and the digits that it needs."""

"""A property that drifts to a limit."""

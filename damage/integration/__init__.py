"""The integration of damage over calendar time, and its distribution."""

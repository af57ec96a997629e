"""What is worked out over a whole mesh: averages, hot spots, lost energy and the traction on a bond."""

"""The rigid bodies that a part can touch."""

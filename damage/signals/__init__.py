"""Cycle counting of long load records."""

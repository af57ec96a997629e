"""Bayesian estimates from few tests."""

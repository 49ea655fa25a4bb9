"""Proven bounds on the best possible log-likelihood."""

"""Mixtures of log-concave densities."""

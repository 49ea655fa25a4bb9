"""Densities exp(-φ) with φ the maximum of hyperplanes, (1.7), and the smoothed objective on them."""

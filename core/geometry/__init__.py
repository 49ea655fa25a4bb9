"""Whitening, hulls, cells and exact integrals over simplices."""

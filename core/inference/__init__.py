"""Tests, and the comparison and classification of known groups."""

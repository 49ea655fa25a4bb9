"""Finds the clusters with quick parametric components, and merges those that are one cloud."""

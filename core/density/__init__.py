"""The fitted density, and what can be done with it."""

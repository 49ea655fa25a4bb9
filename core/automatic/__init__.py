"""A density for any data: log-concave estimates and their mixtures, weighted by how they predict held-out rows."""

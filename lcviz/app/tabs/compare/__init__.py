"""The Compare tab: the solvers' race."""

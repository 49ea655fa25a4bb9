"""Solvers that reach the optimum, and the certificate that brackets it."""

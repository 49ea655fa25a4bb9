"""Log-concave maximum-likelihood density estimation."""

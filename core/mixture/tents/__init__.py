"""EM on tents: a few steps from the search's clusters, or the paper's from a hard partition."""

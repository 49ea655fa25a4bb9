"""The Fit tab: the sparse optimiser's run, or one density for each group."""

"""From rows of cells to columns: the block that is the table, then its header, then its summaries."""

"""The Draw tab: points by hand."""

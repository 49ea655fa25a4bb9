"""The sidebar: where the data comes from."""

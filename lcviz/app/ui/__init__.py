"""What the tabs build their pages from."""

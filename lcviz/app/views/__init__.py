"""What the app shows: one module a tab, watching the state."""

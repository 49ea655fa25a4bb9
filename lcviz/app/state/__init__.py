"""What the app knows, as param models that need no browser."""

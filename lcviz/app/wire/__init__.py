"""What the browser is sent. `records.py` and `components.py` define it, and the rest builds it."""

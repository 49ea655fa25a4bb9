"""One file or folder a method. `table.py` lists them."""

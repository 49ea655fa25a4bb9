"""From a file, a generator or an example to a table, and from a table to the points that are fitted."""

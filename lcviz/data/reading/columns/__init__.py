"""From columns of cells to a table: missing values, numbers, and what each column is good for."""

"""Files that are not plain text. Each gives rows of text for `layout/`, or typed columns for `columns/`."""

"""Text that a spreadsheet would run. In a text file it gets an apostrophe, which the reader takes off."""

# Python and Arrow both read these patterns. Text that looks guarded already gets one more apostrophe.
FORMULA_START = r"^'*(?:\s*[=+\-@＝＋－＠]|[\t\r])"
GUARDED = rf"^'({FORMULA_START[1:]})"

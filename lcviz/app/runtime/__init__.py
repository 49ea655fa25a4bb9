"""One visitor's session: their analysis and its history, background work, runs and links. It needs no page."""

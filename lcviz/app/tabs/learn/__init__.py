"""The Learn tab: the lessons."""

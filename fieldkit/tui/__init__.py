"""The terminal UI. A screen shows lists, asks questions, and calls a use case."""

"""Use cases: what the commands and the screens both call."""

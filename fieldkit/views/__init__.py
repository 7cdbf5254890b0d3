"""Results as lists, for the commands, the screens and the documents alike. Nothing here writes."""

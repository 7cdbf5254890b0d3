"""The LDAR rules as pure functions of the records: what leaks, and what is due by when."""

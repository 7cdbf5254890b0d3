"""The site file: append-only records in signed batches, and the tables derived from them. All SQL is in here."""

"""Signed, hash-linked batches of opaque records, and their travel through files and folders."""

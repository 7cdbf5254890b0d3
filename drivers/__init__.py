"""Bytes from outside become typed values. Nothing here knows the database or the LDAR rules."""

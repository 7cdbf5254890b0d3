"""Sheets as people save them: the file, its headings, and the numbers and dates in its cells."""

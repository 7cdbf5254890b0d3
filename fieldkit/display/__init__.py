"""How a list reads: its headings, its words, and its layout as plain text."""

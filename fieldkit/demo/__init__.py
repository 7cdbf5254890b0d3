"""A synthetic plant, and the whole job done on it."""

"""The technician's day: the analyzer, its tests, and the round."""

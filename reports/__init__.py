"""Finished view models become HTML, PDF and spreadsheets. Nothing here calculates, or knows the database."""

"""The audit report, with a module for each of its parts."""

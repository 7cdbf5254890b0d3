class DriverError(Exception):
    """A file, port or instrument that cannot be read. The message says why, and what to do."""

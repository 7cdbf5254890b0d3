class SyncError(Exception):
    """A key, bundle or folder that cannot be used. The message says why, and what to do."""

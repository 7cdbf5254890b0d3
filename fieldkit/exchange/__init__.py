"""Records between devices: sync, the devices themselves, and backups."""

"""What is recorded: each kind of record, declared once, with the site's calendar and settings."""

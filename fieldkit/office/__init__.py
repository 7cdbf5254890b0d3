"""The changes that a person makes, each checked and saved as one batch."""

"""The command line. Each command reads its options, calls one use case, and prints."""

"""Method 21 analyzers on a serial port. No driver here has met real hardware: see docs/analyzers.md."""

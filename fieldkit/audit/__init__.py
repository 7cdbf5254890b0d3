"""What an inspector would find, and Allegato H's programme figures."""

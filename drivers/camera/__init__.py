"""What a camera file says of itself. Only FLIR's container has been tried, and on no file from an OGI model."""

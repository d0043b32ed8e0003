"""The files that a learning platform imports."""

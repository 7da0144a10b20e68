"""A program as standalone Python."""

"""Rule files: their grammar, their contents and the checks made when they are loaded."""

"""Scores for the regions of a hierarchy: their terms, how they are fitted, and how they adapt to an image."""

"""Step 4: searches on one training set: growth, the search for an exact fit, and one led by a question."""

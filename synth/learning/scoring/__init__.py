"""Step 2: running candidates on a training set, and keeping the best in beams."""

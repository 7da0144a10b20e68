"""Step 5: which search runs when, on how many pixels, and with which examples held out."""

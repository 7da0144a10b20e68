"""From the candidate that was chosen to its script, and to what the reply says of it."""

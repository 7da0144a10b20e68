"""Step 3: ways to make new candidates, from those in a beam, from the marks or from the rule base."""

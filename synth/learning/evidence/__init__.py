"""Step 1: from the examples to marked scenes, their altered copies, and samples of their pixels."""

"""From examples to a program: the evidence, the moves, and the search among them."""

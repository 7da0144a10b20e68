"""Going on from a program, until it meets what a user says is wrong with its answer."""

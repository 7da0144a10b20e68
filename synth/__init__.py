"""From a question to a program: the question language, the rules and the search."""

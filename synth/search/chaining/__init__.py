"""The top-down strategy: backward chaining on the rules, as in Schmitt's thesis (§8.3.4)."""

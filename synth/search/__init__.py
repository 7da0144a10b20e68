"""Backward chaining over the rules (Schmitt, §8.3.4)."""

"""Operators on arrays, and the ranked catalogue of them."""

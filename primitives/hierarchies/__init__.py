"""Hierarchies of regions: building one, measuring its regions, and choosing the best of them."""

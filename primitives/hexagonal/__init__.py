"""Operators on the hexagonal grid (Schmitt, chapters 3 to 6). Only `grid hexagonal` loads them.

A program writes each without its prefix `hex_`. `lattice` says how images and elements are laid out.
"""

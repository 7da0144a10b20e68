"""Decoding image files.

An exported script carries a copy of this code, so it uses only what comes with scikit-image, and each
function has a docstring.
"""

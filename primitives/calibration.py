"""Physical sizes: from micrometres to pixels, and from unequal spacing to a grid of squares or cubes."""

MICROMETRES = {"nm": 1e-3, "um": 1.0, "mm": 1e3, "cm": 1e4}

"""The version, apart from `__init__` so that no module need import that."""

__version__ = "0.3.0"

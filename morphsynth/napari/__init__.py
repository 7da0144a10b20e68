"""The plugin for napari. It alone imports Qt, and it uses only what `morphsynth` makes public."""

"""The program language: grammar, types, interpreter, printer and exporter."""

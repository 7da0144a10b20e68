"""A page in the browser on which to ask, draw examples and edit programs. It needs the extra `studio`."""

"""Measurements that rules may use in their tests and parameters. They never appear in a program."""

"""Validation: the shapes, the engines that run them, and the findings that people read."""

"""Guessing, with reasons, which concept an unmapped term means."""

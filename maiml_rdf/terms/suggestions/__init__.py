"""Guessing, with reasons, which concept an unmapped term means."""

LEAST_CONFIDENCE = 0.25

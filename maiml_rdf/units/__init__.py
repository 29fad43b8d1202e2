"""Unit spellings, dimensions, scaling and conversion: the only unit arithmetic."""

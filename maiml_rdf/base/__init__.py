"""What every stage stands on: errors, limits, text decoding and file handling."""

"""Where the marks of a picture go. Templates turn them into SVG, and escape their text."""

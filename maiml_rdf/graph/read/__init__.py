"""From XML to nodes with their statements."""

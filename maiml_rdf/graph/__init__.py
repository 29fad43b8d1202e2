"""MaiML to quads and back. ``docs/graph.md`` describes the model."""

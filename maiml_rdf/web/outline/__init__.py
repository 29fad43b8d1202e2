"""One document as a person reads it. Only its own graph is read, whatever the lake holds."""

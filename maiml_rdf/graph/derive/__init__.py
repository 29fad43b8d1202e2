"""What follows from a file without being stated in it: values in force, cells and provenance."""

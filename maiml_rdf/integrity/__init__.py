"""Whether files are still what their signatures and hashes say that they are."""

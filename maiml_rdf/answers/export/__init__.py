"""MaiML regenerated from a lake: as it came, or harmonized, merged or cleared for disclosure."""

"""Lists, tables and grids as numpy arrays, scaled and with their units."""

from maiml_rdf.answers.arrays.array import Array, Arrays
from maiml_rdf.answers.arrays.listing import find_arrays

__all__ = ["Array", "Arrays", "find_arrays"]

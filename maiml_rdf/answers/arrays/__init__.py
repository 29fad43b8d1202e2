"""Lists, tables and grids as numpy arrays, scaled and with their units."""

from maiml_rdf.answers.arrays.listing import find_arrays
from maiml_rdf.answers.arrays.model import Array, Arrays

__all__ = ["Array", "Arrays", "find_arrays"]

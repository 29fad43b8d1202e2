"""The status that each of the package's errors is told with."""

from maiml_rdf.errors import InputError, LakeError, MaimlError, QueryError
from maiml_rdf.terms.checks import ConflictError


class StoppedError(MaimlError):
    """The work took too long, or too much memory."""


class TooLargeError(MaimlError):
    """An answer outgrew the space that one may take."""


_STATUSES = {
    QueryError: 400,
    InputError: 400,
    ConflictError: 409,
    StoppedError: 503,
    LakeError: 503,
    TooLargeError: 507,
}


def status_of(error: MaimlError) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)

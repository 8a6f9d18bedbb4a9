"""A full disk is an outage: nothing is wrong with the work, and it can be done later."""

from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import Counter

from ventanilla.errors import Problem, VentanillaError
from ventanilla.files import means_disk_full
from ventanilla_platform.db.database import Unavailable

DISK_FULL = Problem(
    "disk-full",
    es="El servidor no tiene espacio en disco ahora. Inténtelo de nuevo y avise al operador.",
    en="The server has no disk space at the moment. Try again, and tell the operator.",
    status=503,
    retry=True,
)

_FAILURES = Counter("ventanilla_scratch_full", "Tasks that found no room in the scratch folder")


class DiskFull(Unavailable):
    def __init__(self) -> None:
        VentanillaError.__init__(self, DISK_FULL)


@contextmanager
def minding_the_disk() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, VentanillaError) or not means_disk_full(error):
            raise
        _FAILURES.inc()
        raise DiskFull from error

"""How a call to the server fails, and when it is worth repeating."""

import ssl
import time
from collections.abc import Callable
from typing import TypeVar

from ventanilla.errors import Problem, ServerError

T = TypeVar("T")

UNREACHABLE = Problem(
    "unreachable",
    es="No hubo respuesta de {address} ({cause}). Compruebe la red y que el servidor está en "
    "marcha. Repetir el envío es seguro.",
    en="No answer came from {address} ({cause}). Check the network, and that the server is "
    "running. It is safe to send again.",
    status=503,
    retry=True,
)
UNTRUSTED = Problem(
    "untrusted-server",
    es="El certificado de {address} no corresponde a estas credenciales ({cause}). "
    "Compruebe que la carpeta es de ese servidor.",
    en="The certificate of {address} does not match these credentials ({cause}). "
    "Check that the folder is for that server.",
    status=503,
)
OUT_OF_DATE = Problem(
    "certificate-out-of-date",
    es="El certificado de {address} no vale en la fecha de este equipo, {today}. Si esa fecha está "
    "mal, corríjala; si no, avise al operador para que renueve el certificado.",
    en="The certificate of {address} is not valid on this computer's date, {today}. If that date "
    "is wrong, set it right; if not, tell the operator to renew the certificate.",
    status=503,
)
BAD_PROXY = Problem(
    "bad-proxy",
    es="No se puede usar el proxy de este equipo ({cause}). Ponga uno http:// en HTTPS_PROXY y "
    "ALL_PROXY, o borre esas variables.",
    en="This computer's proxy cannot be used ({cause}). Put an http:// one in HTTPS_PROXY and "
    "ALL_PROXY, or unset those variables.",
    status=503,
)

_NOT_YET_VALID, _EXPIRED = 9, 10  # OpenSSL's numbers.


def refusal(code: str, message: str, retry: bool, status: int = 503) -> ServerError:
    """The error for a server's refusal, whose message is already in the user's language."""
    return ServerError(Problem(code, "{message}", "{message}", status, retry), message=message)


def unreachable(address: str, error: BaseException) -> ServerError:
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, ssl.SSLCertVerificationError):
            if cause.verify_code in (_NOT_YET_VALID, _EXPIRED):
                return ServerError(OUT_OF_DATE, address=address, today=time.strftime("%Y-%m-%d"))
            return ServerError(UNTRUSTED, address=address, cause=cause.verify_message)
        cause = cause.__cause__ or cause.__context__
    return ServerError(UNREACHABLE, address=address, cause=str(error) or type(error).__name__)


def retrying(attempt: Callable[[], T], patience_s: float) -> T:
    """Repeats a call that is safe to repeat, while it fails in a way that may pass."""
    deadline, pause_s = time.monotonic() + patience_s, 0.2
    while True:
        try:
            return attempt()
        except ServerError as error:
            if not error.problem.retry or time.monotonic() + pause_s > deadline:
                raise
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 2)

"""Why the intake may store nothing, and give no receipt."""

from ventanilla.errors import Problem

TOO_LARGE = Problem(
    "file-too-large",
    es="El archivo supera el límite de {limit} bytes por oferta y no se guardó. "
    "Una en una sola fila las horas seguidas que tengan los mismos valores.",
    en="The file is over the limit of {limit} bytes for an offer and was not stored. "
    "Join consecutive hours that have the same values into one row.",
    status=413,
)
INCOMPLETE = Problem(
    "incomplete-file",
    es="La conexión se cortó antes del final del archivo y no se guardó nada. Envíelo de nuevo.",
    en="The connection broke before the end of the file, and nothing was stored. Send it again.",
    retry=True,
)
IDLE = Problem(
    "idle-timeout",
    es="No llegó nada en {seconds} s y no se guardó nada. Por TCP, el archivo termina con una "
    "línea [FIN] y su salto de línea, o tras los bytes anunciados en SUBMIT.",
    en="Nothing came for {seconds} s, and nothing was stored. Over TCP, a file ends with a line "
    "[FIN] and its line feed, or after the bytes that SUBMIT announced.",
    status=408,
    retry=True,
)
TOO_SLOW = Problem(
    "upload-timeout",
    es="El archivo tardó más del límite de {seconds} s en llegar y no se guardó. "
    "Envíelo de nuevo por una conexión más rápida.",
    en="The file took longer than the limit of {seconds} s to arrive, and was not stored. "
    "Send it again over a faster connection.",
    status=408,
    retry=True,
)
BAD_FRAME = Problem(
    "bad-frame",
    es="Se esperaba una línea «SUBMIT <bytes> [clave]». Revise su forma y, si sigue a otro "
    "archivo, el número de bytes de aquel.",
    en="A line 'SUBMIT <bytes> [key]' was expected. Check its form and, if it follows another "
    "file, that file's count of bytes.",
)
TEXT_AFTER_END = Problem(
    "text-after-end",
    es="Llegaron datos después de [FIN] y no se guardó nada. Con [FIN] va un solo archivo por "
    "conexión; para varios use «SUBMIT <bytes>».",
    en="Data came after [FIN], and nothing was stored. With [FIN] a connection carries one file; "
    "for several use 'SUBMIT <bytes>'.",
)
TOO_MANY_FILES = Problem(
    "too-many-files",
    es="{sender} alcanzó el límite de {limit} envíos por minuto. Espere e inténtelo de nuevo.",
    en="{sender} has reached the limit of {limit} submissions a minute. Wait, and try again.",
    status=429,
    retry=True,
)
TOO_MANY_CONNECTIONS = Problem(
    "too-many-connections",
    es="{sender} alcanzó el límite de {limit} conexiones abiertas. Cierre alguna y reintente.",
    en="{sender} has reached the limit of {limit} open connections. Close one, and try again.",
    status=429,
    retry=True,
)
HANDSHAKE_FAILED = Problem(
    "tls-handshake-failed",
    es="Falló el saludo TLS ({cause}). Hace falta TLS 1.2 o posterior y un certificado de la UT.",
    en="The TLS handshake failed ({cause}). Use TLS 1.2 or newer and a certificate from the UT.",
)
FORM_UPLOAD = Problem(
    "form-upload",
    es="El cuerpo debe ser el archivo mismo, no un formulario. Con curl: --data-binary @ARCHIVO.",
    en="The body must be the file itself, not a form. With curl use --data-binary @FILE.",
    status=415,
)
OPERATOR_ENTRY = Problem(
    "operator-entry",
    es="Solo un operador usa «on_behalf_of» y «reason», y solo presenta algo si indica ambos.",
    en="Only an operator uses 'on_behalf_of' and 'reason', and it files only if it gives both.",
    status=403,
)
UNKNOWN_PARTICIPANT = Problem(
    "unknown-participant",
    es="No hay ningún participante con el código {code}. Revise «on_behalf_of».",
    en="No participant has the code {code}. Check 'on_behalf_of'.",
)

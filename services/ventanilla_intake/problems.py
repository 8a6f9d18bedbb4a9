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
TOO_MUCH_UNDECIDED = Problem(
    "too-much-undecided",
    es="{sender} alcanzó el límite de {limit} bytes en ofertas sin veredicto y esta no se guardó. "
    "Envíela de nuevo cuando las anteriores tengan el suyo.",
    en="{sender} has reached the limit of {limit} bytes in offers with no verdict, and this one "
    "was not stored. Send it again when the earlier ones have theirs.",
    status=429,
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
HANDSHAKE_FAILED = Problem(
    "tls-handshake-failed",
    es="Falló el saludo TLS ({cause}). Hace falta TLS 1.2 o posterior y un certificado de la UT.",
    en="The TLS handshake failed ({cause}). Use TLS 1.2 or newer and a certificate from the UT.",
)
OPERATOR_ENTRY = Problem(
    "operator-entry",
    es="Solo un operador usa «on_behalf_of» y «reason», y solo presenta algo si indica ambos.",
    en="Only an operator uses 'on_behalf_of' and 'reason', and it files only if it gives both.",
    status=403,
)
REASON_NEEDED = Problem(
    "reason-needed",
    es="Para retirar la oferta de un participante, el operador debe decir por qué. "
    "Añada «reason» (en el comando, --reason).",
    en="To withdraw a participant's offer, the operator must say why. "
    "Add 'reason' (in the command, --reason).",
)
REASON_NOT_TAKEN = Problem(
    "reason-not-taken",
    es="Solo el operador da un motivo al retirar una oferta. "
    "Quite «reason» (en el comando, --reason).",
    en="Only the operator gives a reason for withdrawing an offer. "
    "Leave out 'reason' (in the command, --reason).",
)
UNKNOWN_PARTICIPANT = Problem(
    "unknown-participant",
    es="No hay ningún participante con el código {code}. Revise por quién actúa.",
    en="No participant has the code {code}. Check whom you are acting for.",
)
BAD_SPAN = Problem(
    "bad-span",
    es="El último día, {until}, es anterior al primero, {first}. Corrija uno de los dos.",
    en="The last day, {until}, is before the first, {first}. Correct one of the two.",
)

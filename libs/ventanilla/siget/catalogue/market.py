"""Faults that only the server can see: they need the gate, the registry or other files."""

from ventanilla.findings import Rule
from ventanilla.language import Text
from ventanilla.siget.catalogue.clauses import ANY_SEVERITY, MARKET_DAY, NEVER_REJECTS, assumed

NOT_YOUR_OPERATOR = Rule(
    "not-your-operator",
    "error",
    assumed("3.1.2, 4.1"),
    es="Estas credenciales son de {sender}, que no puede actuar por {operator} ese día. "
    "Corrija el operador, use las credenciales de {operator} o pida una delegación a la UT.",
    en="These credentials are {sender}'s, who may not act for {operator} on that day. "
    "Correct the operator, use {operator}'s credentials or ask the UT for a delegation.",
)
GATE_CLOSED = Rule(
    "gate-closed",
    "error",
    MARKET_DAY,
    es="Llegó tarde: la recepción para el {day} cerró el {gate} y esto se recibió el {received}. "
    "Revise la fecha; si es correcta, pida una enmienda.",
    en="It came late: the gate for {day} closed at {gate} and this was received at {received}. "
    "Check the date; if it is right, ask for an amendment.",
    hint=Text("Use «ventanilla amend».", "Use 'ventanilla amend'."),
)
STANDING_IS_OVER = Rule(
    "standing-offer-over",
    "error",
    MARKET_DAY,
    es="La oferta permanente acaba el {until}, y el primer día abierto es el {day}. Alárguela.",
    en="The standing offer ends on {until}, and the first open day is {day}. Give it a later end.",
)
AMENDS_ANOTHER_DAY = Rule(
    "amends-another-day",
    "error",
    MARKET_DAY,
    es="La enmienda es para el {meant}, pero el archivo es del {day}. Corrija una de las fechas.",
    en="The amendment is for {meant}, but the file is for {day}. Correct one of the dates.",
)
STILL_OPEN = Rule(
    "day-still-open",
    "error",
    MARKET_DAY,
    es="El {day} sigue abierto hasta el {gate}, y no necesita enmienda. Envíelo como una oferta.",
    en="{day} is open until {gate}, and needs no amendment. Send the file as an offer.",
)
DAY_IS_OVER = Rule(
    "day-over",
    "error",
    MARKET_DAY,
    es="El {day} ya terminó, y no admite enmiendas. Revise la fecha.",
    en="{day} has ended, and takes no more amendments. Check the date.",
)
TOO_FAR_AHEAD = Rule(
    "too-far-ahead",
    "error",
    MARKET_DAY,
    es="Faltan más de {limit} días para el {day}. Revise la fecha, o envíelo desde el {opens}.",
    en="{day} is more than {limit} days ahead. Check the date, or send it from {opens} on.",
)
UNKNOWN_COUNTERPART = Rule(
    "unknown-counterpart",
    "warning",
    MARKET_DAY,
    es="{value} no figura en el registro del mercado. Confirme el código con su contraparte.",
    en="{value} is not in the market's registry. Confirm the code with the other party.",
    settings=ANY_SEVERITY,
)
DROPPED_SECTION = Rule(
    "dropped-section",
    "warning",
    MARKET_DAY,
    es="La versión vigente tiene la sección {flag} y este archivo no. Un archivo reemplaza al "
    "anterior por completo: si la necesita, inclúyala.",
    en="The version in force has the section {flag} and this file does not. A file replaces the "
    "earlier one whole: if you need it, include it.",
    settings=ANY_SEVERITY,
)
DROPPED_EQUIPMENT = Rule(
    "dropped-equipment",
    "warning",
    MARKET_DAY,
    es="La versión vigente tiene a {equipment} en {flag} y este archivo no. Un archivo reemplaza "
    "al anterior por completo: si lo necesita, inclúyalo.",
    en="The version in force has {equipment} in {flag} and this file does not. A file replaces "
    "the earlier one whole: if you need it, include it.",
    settings=("error", "warning"),  # Never off: `submit` relies on it to ask for --allow-drop.
)
TENFOLD_CHANGE = Rule(
    "tenfold-change",
    "warning",
    MARKET_DAY,
    es="{subject}, {field:term}: {value} difiere diez veces o más de {earlier}, su valor del "
    "{day} a la misma hora. Revise el punto decimal.",
    en="{subject}, {field:term}: {value} differs tenfold or more from {earlier}, its value at "
    "the same hour on {day}. Check the decimal point.",
    settings=NEVER_REJECTS,
)
CONTRACT_DIFFERS = Rule(
    "contract-differs",
    "warning",
    MARKET_DAY,
    es="En {hours} usted declara {yours} MW y {other} declara {theirs} MW: se programarán "
    "{scheduled} MW. Acuerden una sola cifra.",
    en="In {hours} you declare {yours} MW and {other} declares {theirs} MW: {scheduled} MW will "
    "be scheduled. Agree on one figure.",
    settings=NEVER_REJECTS,
)
CONTRACT_UNCONFIRMED = Rule(
    "contract-one-sided",
    "warning",
    MARKET_DAY,
    es="En {hours} usted declara {yours} MW y {other} aún no declara ese contrato: se programarán "
    "{scheduled} MW. Pídale que lo declare.",
    en="In {hours} you declare {yours} MW and {other} has not declared that contract yet: "
    "{scheduled} MW will be scheduled. Ask them to declare it.",
    settings=NEVER_REJECTS,
)
CONTRACT_UNDECLARED = Rule(
    "contract-undeclared",
    "warning",
    MARKET_DAY,
    es="En {hours} {other} declara {theirs} MW con usted y su archivo no: se programarán "
    "{scheduled} MW. Si el contrato existe, añádalo a [TOTAL CONTRATOS].",
    en="In {hours} {other} declares {theirs} MW with you and your file does not: {scheduled} MW "
    "will be scheduled. If the contract exists, add it to [TOTAL CONTRATOS].",
    settings=NEVER_REJECTS,
)
COUNTERPART_SUSPENDED = Rule(
    "counterpart-suspended",
    "warning",
    MARKET_DAY,
    es="En {hours} usted declara {yours} MW con {other}, que no puede operar ese día: no se "
    "programará nada. Quite el contrato, o hable con la UT.",
    en="In {hours} you declare {yours} MW with {other}, which may not trade on that day: nothing "
    "will be scheduled. Remove the contract, or talk to the UT.",
    settings=NEVER_REJECTS,
)
BILATERAL_DIFFERS = Rule(
    "bilateral-differs",
    "warning",
    assumed("3.2.1"),
    es="En {hours} usted declara {yours} MW entre {equipment} y {counterpart}, y {other} declara "
    "{theirs} MW. Acuerden qué equipos sirven el contrato.",
    en="In {hours} you declare {yours} MW between {equipment} and {counterpart}, and {other} "
    "declares {theirs} MW. Agree on which equipment serves the contract.",
    settings=NEVER_REJECTS,
)
CONFIRMATION_EXCEEDED = Rule(
    "confirmation-exceeded",
    "warning",
    assumed("3.5"),
    es="En {hours} {operator} oferta {offered} MW en {equipment} y {host} confirma {confirmed} MW: "
    "la oferta se recortará a esa cifra. Acuerden una sola.",
    en="In {hours} {operator} offers {offered} MW at {equipment} and {host} confirms {confirmed} "
    "MW: the offer will be cut to that. Agree on one figure.",
    settings=NEVER_REJECTS,
)
UNCONFIRMED = Rule(
    "offer-unconfirmed",
    "warning",
    assumed("3.5"),
    es="En {hours} {operator} oferta {offered} MW en {equipment} y {host} no los ha confirmado: "
    "quedarán {allowed} MW. {host} debe ponerlos en {flag} de su archivo de {direction:term}.",
    en="In {hours} {operator} offers {offered} MW at {equipment} and {host} has not confirmed "
    "them: {allowed} MW will stand. {host} must put them in {flag} of its {direction:term} file.",
    settings=NEVER_REJECTS,
)
CREDENTIALS_EXPIRE = Rule(
    "credentials-expire",
    "warning",
    assumed("4.1"),
    es="Las credenciales de {sender} vencen el {expires}. Pida a la UT que las renueve.",
    en="The credentials of {sender} expire at {expires}. Ask the UT to renew them.",
    settings=NEVER_REJECTS,
)
NOTHING_TO_WITHDRAW = Rule(
    "nothing-to-withdraw",
    "error",
    MARKET_DAY,
    es="{operator} no tiene oferta de {direction:term} vigente para el {day}. Revise el día y el "
    "tipo.",
    en="{operator} has no {direction:term} offer in force for {day}. Check the day and the type.",
    hint=Text("Vea «ventanilla status».", "See 'ventanilla status'."),
)
SET_ASIDE = Rule(
    "rejected-by-operator",
    "error",
    MARKET_DAY,
    es="El sistema no pudo procesar este envío y la UT lo rechazó: {reason}. "
    "Envíelo de nuevo o hable con la UT.",
    en="The system could not process this submission and the UT rejected it: {reason}. "
    "Send it again or talk to the UT.",
)

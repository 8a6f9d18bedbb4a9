"""What an account is told without asking. A notice is stored in both languages."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from typing_extensions import TypedDict

from ventanilla.formats import DateText, InstantText
from ventanilla.language import Text


class NoticeJson(TypedDict):
    """`id` counts an account's notices from 1. `day` is the delivery day that it is about."""

    id: str
    kind: str
    message: str
    day: DateText | None
    at: InstantText


class Notice(NamedTuple):
    """`to` is an account, `role:` and a role, or `company:` and a code, for its filers.

    A participant's agents for the `day` get it too. Nobody gets two notices with the same `once`.
    """

    kind: str
    to: str
    message: Text
    day: date | None
    once: str | None


@dataclass(frozen=True)
class Kind:
    name: str
    es: str
    en: str

    def to(
        self, to: str, day: date | None = None, once: str | None = None, **said: object
    ) -> Notice:
        message = Text(self.es, self.en).filled(day=day, to=to, **said)
        return Notice(self.name, to, message, day, once and f"{self.name} {once}")


CONTRACT_CHANGED = Kind(
    "contract-changed",
    "{day}: {other} cambió su contrato con {to}. Ahora declara: {figures}.",
    "{day}: {other} changed its contract with {to}. It now declares: {figures}.",
)
CONTRACT_CHANGED_UNSEEN = replace(
    CONTRACT_CHANGED,
    es="{day}: {other} cambió un contrato con {to}. Sus cifras se ven con una oferta vigente.",
    en="{day}: {other} changed a contract with {to}. Its figures show once you have an offer.",
)
CONFIRMATION_CHANGED = Kind(
    "confirmation-changed",
    "{day}: {other} cambió lo que confirma de {equipment}, {direction:term}. Ahora: {figures}.",
    "{day}: {other} changed what it confirms for {equipment}, {direction:term}. Now: {figures}.",
)
HOSTED_OFFER_CHANGED = replace(
    CONFIRMATION_CHANGED,
    es="{day}: {other} cambió lo que oferta en {equipment}, {direction:term}. Ahora: {figures}.",
    en="{day}: {other} changed what it offers at {equipment}, {direction:term}. Now: {figures}.",
)
NOTHING_FILED = Kind(
    "nothing-filed",
    "{day}: a {to} le falta una oferta vigente ({lacking}), y el cierre es el {gate}.",
    "{day}: {to} lacks an offer in force ({lacking}), and the gate is at {gate}.",
)
GATE_CHANGED = Kind(
    "gate-changed", "{day}: el cierre pasa al {gate}.", "{day}: the gate has moved to {gate}."
)
CLOSED_EARLY = replace(
    GATE_CHANGED,
    es="{day}: la UT cerró el día antes de tiempo, el {gate}.",
    en="{day}: the UT closed the day early, at {gate}.",
)
PROFILE_CHANGED = Kind(
    "profile-changed",
    "Cambió el perfil del mercado: {changes}.",
    "The market profile has changed: {changes}.",
)
OFFER_INVALIDATED = Kind(
    "offer-invalidated",
    "{day}: un cambio posterior invalidó la oferta de {direction:term} de {to}. {cause}",
    "{day}: a later change has invalidated the {direction:term} offer of {to}. {cause}",
)
FINAL_POSITION = Kind(
    "final-position",
    "{day}: el día quedó sellado. Contratos programados de {to}: {position}.",
    "{day}: the day is sealed. The scheduled contracts of {to}: {position}.",
)
SEALED_WITHOUT = replace(
    FINAL_POSITION,
    es="{day}: el día quedó sellado sin oferta de {to}. Admite enmiendas hasta que termine.",
    en="{day}: the day is sealed with no offer of {to}. It takes amendments until it ends.",
)
CREDENTIALS_ENDING = Kind(
    "credentials-ending",
    "Unas credenciales de {to} dejan de valer el {end}. Use las nuevas, o pida que las renueven.",
    "Credentials of {to} stop working at {end}. Use the new ones, or ask for them to be renewed.",
)
STANDING_APPLIED = Kind(
    "standing-offer-applied",
    "{day}: se presentó la oferta permanente de {direction:term} de {to}. Aún puede reemplazarla "
    "mientras el día siga abierto.",
    "{day}: the standing {direction:term} offer of {to} was filed. You can still replace it while "
    "the day is open.",
)
STANDING_FAILED = Kind(
    "standing-offer-failed",
    "{day}: la oferta permanente de {direction:term} de {to} fue rechazada. {cause}",
    "{day}: the standing {direction:term} offer of {to} was rejected. {cause}",
)
AMENDMENT_FILED = Kind(
    "amendment-filed",
    "{day}: {operator} pide enmendar su oferta de {direction:term}. Es el envío {id}.",
    "{day}: {operator} asks to amend its {direction:term} offer. It is submission {id}.",
)
AMENDMENT_APPROVED = Kind(
    "amendment-approved",
    "{day}: la UT aprobó la enmienda {number}, de {operator}, y el programa cambió.",
    "{day}: the UT approved amendment {number}, by {operator}, and the schedule has changed.",
)
AMENDMENT_REFUSED = Kind(
    "amendment-refused",
    "{day}: la UT denegó la enmienda de {direction:term} de {to}: {reason}",
    "{day}: the UT refused the {direction:term} amendment of {to}: {reason}",
)
OBSERVED = Kind(
    "observation-raised",
    "Observación {id}, con plazo hasta el {due}. {about} El regulador dice: {text}",
    "Observation {id}, due on {due}. {about} The regulator says: {text}",
)
OBSERVATION_ANSWERED = Kind(
    "observation-answered",
    "Observación {id}: {company} responde: {text}",
    "Observation {id}: {company} replies: {text}",
)
OBSERVATION_FILED_FOR = replace(
    OBSERVATION_ANSWERED,
    es="Observación {id}: se aceptó un nuevo {form} de {company}.",
    en="Observation {id}: a new {form} of {company} was accepted.",
)
OBSERVATION_REPLIED = Kind(
    "observation-replied",
    "Observación {id}, con plazo hasta el {due}. El regulador añade: {text}",
    "Observation {id}, due on {due}. The regulator adds: {text}",
)
OBSERVATION_CLOSED = Kind(
    "observation-closed",
    "Observación {id}: el regulador la cerró como {outcome:term}. {text}",
    "Observation {id}: the regulator has closed it as {outcome:term}. {text}",
)
DEADLINE_EXTENDED = Kind(
    "deadline-extended",
    "{form} de {period}: el plazo pasa al {due}. Motivo: {reason}",
    "{form} for {period}: the deadline has moved to {due}. Reason: {reason}",
)
REMINDER = Kind(
    "tables-owed",
    "El regulador recuerda a {company} lo que debe presentar: {owed}.",
    "The regulator reminds {company} of what it owes: {owed}.",
)
ANNULLED = Kind(
    "filing-annulled",
    "El regulador anuló la versión {version} de {what}, que ya no cuenta. Motivo: {reason}",
    "The regulator has annulled version {version} of {what}, which no longer counts. "
    "Reason: {reason}",
)

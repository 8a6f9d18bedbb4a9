"""Changes to participants, users, equipment and delegations. Each goes into the audit log."""

import re
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import date, timedelta

from ventanilla.answers import DatedChangeJson
from ventanilla.errors import Problem
from ventanilla.findings import Fault
from ventanilla.language import Text, printable
from ventanilla.siget.registry import Fact
from ventanilla.siget.values import read_code
from ventanilla_platform.db.database import Connection, Database, Row
from ventanilla_registry import feed, passwords, timeline
from ventanilla_registry.public import Role, audit
from ventanilla_registry.queries import sql, today
from ventanilla_registry.timeline import ALWAYS

_SEE_THE_LIST = Text("Vea «ventanilla admin list».", "See 'ventanilla admin list'.")

BAD_CODE = Problem("bad-code", es="{cause}", en="{cause}")
BAD_NAME = Problem(
    "bad-name",
    es="«{name}» no sirve como nombre de usuario. Use hasta 64 letras, dígitos y . _ - @",
    en="'{name}' will not do as a user name. Use up to 64 letters, digits and . _ - @",
)
BAD_TEXT = Problem(
    "bad-text",
    es="«{text}» debe ser una sola línea de hasta 200 caracteres.",
    en="'{text}' must be a single line of up to 200 characters.",
)
COMPANY_FOR_FILERS = Problem(
    "company-for-filers",
    es="El rol filer necesita --company, y ningún otro rol la admite.",
    en="The role filer needs --company, and no other role takes it.",
)
EXISTS = Problem(
    "account-exists",
    es="{name} ya existe.",
    en="{name} already exists.",
    hint=Text(
        "Para darle credenciales nuevas use «ventanilla admin renew».",
        "To give it new credentials use 'ventanilla admin renew'.",
    ),
)
UNKNOWN = Problem(
    "unknown-account",
    es="No hay ningún participante ni usuario llamado {name}.",
    en="No participant or user is called {name}.",
    hint=_SEE_THE_LIST,
)
NOT_A_PARTICIPANT = Problem(
    "not-a-participant",
    es="{name} es un usuario, no un participante.",
    en="{name} is a user, not a participant.",
    hint=_SEE_THE_LIST,
)
NEVER_REGISTERED = Problem(
    "never-registered",
    es="{name} nunca ha tenido registrado el equipo {equipment}. Revise el código.",
    en="{name} has never had the equipment {equipment}. Check the code.",
)
BAD_DELEGATION = Problem(
    "bad-delegation",
    es="Una delegación une a dos participantes distintos, y no termina antes de empezar.",
    en="A delegation joins two different participants, and does not end before it begins.",
)
NO_DELEGATION = Problem(
    "no-delegation",
    es="{agent} no tiene ninguna delegación de {principal}.",
    en="{agent} holds no delegation from {principal}.",
)
BAD_EMAIL = Problem(
    "bad-email",
    es="«{address}» no es una dirección de correo. Escriba una sola, como mesa@empresa.example.",
    en="'{address}' is not an email address. Write just one, such as desk@company.example.",
)

_EMAIL = re.compile(r"[A-Za-z0-9_+'-][A-Za-z0-9._+'-]{0,63}@[A-Za-z0-9][A-Za-z0-9.-]{0,189}")


def code_of(text: str) -> str:
    try:
        return read_code(text.strip())
    except Fault as fault:
        raise BAD_CODE(cause=fault.finding.text) from None


def one_line(text: str | None) -> str | None:
    if text and (len(text) > 200 or not text.isprintable()):
        raise BAD_TEXT(text=text)
    return text or None


@dataclass(frozen=True)
class Registrar:
    """Changes the registry in one transaction, as one person and for one reason."""

    connection: Connection
    actor: str
    reason: str | None = None

    @classmethod
    @asynccontextmanager
    async def acting(
        cls, database: Database, actor: str, reason: str | None = None
    ) -> AsyncIterator["Registrar"]:
        async with database.transaction() as connection:
            yield cls(connection, actor, reason)

    async def record(self, action: str, subject: str, **details: object) -> None:
        await audit(self.connection, self.actor, action, subject, one_line(self.reason), **details)

    async def find(self, name: str) -> Row | None:
        account: Row | None = await sql.account(self.connection, name=name.strip())
        return account

    async def account(self, name: str) -> Row:
        if account := await self.find(name):
            return account
        raise UNKNOWN(name=name)

    async def registered_name(self, name: str) -> str:
        """An account's name as it was registered, however it is capitalised here."""
        return str((await self.account(name))["name"])

    async def participant(self, code: str) -> str:
        account = await self.account(code)
        if account["role"] != "participant":
            raise NOT_A_PARTICIPANT(name=account["name"])
        return str(account["name"])

    async def add_participant(
        self, code: str, equipment: Iterable[str], display_name: str | None = None
    ) -> str:
        code = code_of(code)
        await self._add(code, "participant", one_line(display_name), company=None)
        await self.record("add-participant", code, name=display_name)
        await self.change_equipment(code, ALWAYS, add=equipment)
        return code

    async def add_user(self, name: str, role: Role, company: str | None = None) -> str:
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise BAD_NAME(name=name)
        if (role == "filer") != bool(company):
            raise COMPANY_FOR_FILERS()
        await self._add(name, role, None, code_of(company) if company else None)
        await self.record("add-user", name, role=role, company=company)
        return name

    async def set_password(self, name: str, password: str) -> str:
        """Sets a password, hashing it in this process. A server uses its pool, and `set_hash`."""
        return await self.set_hash(name, passwords.hashed(password))

    async def set_hash(self, name: str, argon2: str) -> str:
        name = await self.registered_name(name)
        await passwords.replace(self.connection, name, argon2)
        await self.record("set-password", name)
        return name

    async def revoke(self, name: str) -> str:
        """Ends an account's credentials and removes its password.

        Otherwise the password would open the console again after a renewal.
        """
        name = await self.end_credentials(name)
        await passwords.replace(self.connection, name, None)
        return name

    async def end_credentials(self, name: str, grace: timedelta = timedelta(0)) -> str:
        """Ends all of an account's credentials, after `grace`. Open connections file no more."""
        name = await self.registered_name(name)
        await sql.revoke(self.connection, account=name, grace=grace)
        await self.record("revoke-credentials", name, grace_days=grace.days or None)
        await feed.warn_of_endings(self.connection)
        return name

    async def set_email(self, name: str, address: str | None) -> str:
        """Sets the address to which an account's notices are emailed. With none, they are not."""
        if address and not _EMAIL.fullmatch(address := address.strip()):
            raise BAD_EMAIL(address=printable(address))
        name = await self.registered_name(name)
        await sql.set_email(self.connection, name=name, email=address or None)
        await self.record("set-email", name, email=address or None)
        return name

    async def rename(self, code: str, display_name: str) -> None:
        if await sql.rename(self.connection, name=code, display_name=one_line(display_name)):
            await self.record("rename", code, name=display_name)

    async def change_equipment(
        self, code: str, from_day: date, add: Iterable[str] = (), remove: Iterable[str] = ()
    ) -> None:
        code = await self.participant(code)
        added, removed = sorted(set(map(code_of, add))), sorted(set(map(code_of, remove)))
        await self.ever_held(code, removed)
        for action, equipment in (("add-equipment", added), ("remove-equipment", removed)):
            if equipment:
                await sql.change_equipment(
                    self.connection,
                    participant=code,
                    equipment=equipment,
                    is_registered=action == "add-equipment",
                    from_day=from_day,
                )
                since = None if from_day == ALWAYS else from_day
                await self.record(action, code, equipment=",".join(equipment), from_day=since)

    async def ever_held(self, code: str, equipment: Iterable[str]) -> list[str]:
        """The codes of that equipment, all of which the participant has or had."""
        if codes := sorted(set(map(code_of, equipment))):
            known = await sql.ever_registered(self.connection, participant=code)
            if unknown := set(codes) - set(known):
                raise NEVER_REGISTERED(name=code, equipment=min(unknown))
        return codes

    async def describe(
        self, code: str, subject: str, from_day: date, facts: Mapping[Fact, str | None]
    ) -> int:
        """Records what is new of a participant, or of one of its units. Returns how many facts.

        A value that already holds from an earlier day is new: another may be dated between them.
        """
        if host := facts.get("host"):
            await self.participant(host)
        rows = timeline.sql.facts_dated(self.connection, subject=subject, from_day=from_day)
        known = {(row["fact"], row["value"]) async for row in rows}
        new = {fact: value for fact, value in facts.items() if (fact, value) not in known}
        for fact, value in new.items():
            dated = {"fact": fact, "value": value, "from_day": from_day}
            await timeline.sql.add_fact(self.connection, subject=subject, **dated)
        if new:
            said = {str(fact): value or "-" for fact, value in new.items()}
            since, unit = None if from_day == ALWAYS else from_day, subject != code
            await self.record(
                "describe", code, equipment=subject if unit else None, from_day=since, **said
            )
        return len(new)

    async def facts(self, subject: str, day: date) -> dict[Fact, str]:
        rows = timeline.sql.facts_of(self.connection, subject=subject, day=day)
        return {row["fact"]: row["value"] async for row in rows}

    async def undone_by(
        self, code: str, from_day: date, add: Iterable[str], remove: Iterable[str]
    ) -> list[DatedChangeJson]:
        """The additions and removals that this change would cancel, since they begin after it."""
        opposite = dict.fromkeys(map(code_of, add), "removed")
        opposite |= dict.fromkeys(map(code_of, remove), "added")
        return [
            change
            for change in await timeline.changes(self.connection, code)
            if change["fact"] == "holding"
            and change["value"] == opposite.get(change["equipment"] or "")
            and (change["from_day"] or "") > str(from_day)
            and not change["cancelled"]
        ]

    async def is_revoked(self, name: str) -> bool:
        return bool(await sql.is_revoked(self.connection, name=name))

    async def equipment(self, code: str, day: date) -> list[str]:
        code = await self.participant(code)
        return list(await sql.equipment_of(self.connection, participant=code, day=day))

    async def other_holders(
        self, code: str, equipment: Iterable[str], from_day: date = ALWAYS
    ) -> dict[str, list[str]]:
        """Who else has each of a participant's units on a same day. Past days do not count."""
        rows = sql.other_holders(
            self.connection,
            participant=await self.participant(code),
            equipment=list(map(code_of, equipment)),
            from_day=max(from_day, await today(self.connection)),
        )
        return {row["equipment"]: row["participants"] async for row in rows}

    async def delegate(self, agent: str, principal: str, first_day: date, last_day: date) -> None:
        agent, principal = await self.participant(agent), await self.participant(principal)
        if agent == principal or last_day < first_day:
            raise BAD_DELEGATION()
        days = {"first_day": first_day, "last_day": last_day}
        await sql.delegate(self.connection, agent=agent, principal=principal, **days)
        await self.record("delegate", principal, agent=agent, **days)

    async def end_delegation(self, agent: str, principal: str) -> None:
        agent, principal = await self.participant(agent), await self.participant(principal)
        if not await sql.end_delegations(self.connection, agent=agent, principal=principal):
            raise NO_DELEGATION(agent=agent, principal=principal)
        await self.record("end-delegation", principal, agent=agent)

    async def _add(
        self, name: str, role: Role, display_name: str | None, company: str | None
    ) -> None:
        if not await sql.add_account(
            self.connection, name=name, role=role, display_name=display_name, company=company
        ):
            raise EXISTS(name=name)

"""Which monthly tables a company owes: as the regulator states, or else as its filings suggest."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Self

from ventanilla.errors import Problem
from ventanilla.osinergmin import forms
from ventanilla.osinergmin.definitions import Form, family_of
from ventanilla.osinergmin.editions import Editions
from ventanilla.osinergmin.months import Month
from ventanilla.osinergmin.oversight import DutiesJson, StatedDutiesJson
from ventanilla_filings import editions
from ventanilla_filings.storage import obligations_sql as sql
from ventanilla_platform.db.database import Connection
from ventanilla_registry import public as registry
from ventanilla_registry.accounts import Registrar

Row = Mapping[str, Any]

NOT_MONTHLY = Problem(
    "not-monthly",
    es="{form} no se presenta cada mes. Indique tablas mensuales, o sein, png o sicli.",
    en="{form} is not filed monthly. Name monthly tables, or sein, png or sicli.",
)

# A filing suggests that its family's tables are owed for its own month and so many more.
_MONTHS_INFERRED = 6


class Duties:
    def __init__(self, known: Editions, filed: Iterable[Row], stated: Iterable[Row]) -> None:
        self.known = known
        self._filed: dict[str, list[Row]] = defaultdict(list)
        self._stated: dict[str, list[Row]] = defaultdict(list)
        for rows, by_company in ((filed, self._filed), (stated, self._stated)):
            for row in rows:
                by_company[row["company"]].append(dict(row))

    @classmethod
    async def of(cls, connection: Connection, company: str | None) -> Self:
        filed = [row async for row in sql.ever_filed(connection, company=company)]
        stated = [row async for row in sql.duties(connection, company=company)]
        return cls(await editions.known(connection), filed, stated)

    @property
    def companies(self) -> set[str]:
        return {*self._filed, *self._stated}

    def owed(self, company: str, month: Month) -> set[str]:
        """The forms that a company owes for a month.

        An annulled table suggests nothing but that it is itself owed again.
        """
        every = self._filed.get(company, ())
        filed = [row for row in every if row["period"] <= str(month) and not row["is_annulled"]]
        if stated := [row for row in self._stated.get(company, ()) if row["since"] <= str(month)]:
            owed = set(stated[-1]["forms"])
        else:
            since = str(month.plus(-_MONTHS_INFERRED))
            owed = {row["form"] for row in filed if row["period"] >= since}
            for family in set(map(family_of, owed)):
                owed |= _monthly(family, self.known)
            owed |= {row["form"] for row in every if row["period"] == str(month)}
        return _following(owed, month, self.known, {row["edition"] for row in filed})


async def stated(connection: Connection, company: str | None) -> list[StatedDutiesJson]:
    """The duties that the regulator has stated, by company and period. Each ends the last."""
    return [
        {"company": row["company"], "since": row["since"], "forms": row["forms"]}
        async for row in sql.duties(connection, company=company)
    ]


async def preview(
    connection: Connection, company: str, names: Sequence[str], since: Month
) -> DutiesJson:
    duties = await Duties.of(connection, company)
    return {
        "company": company,
        "since": str(since),
        "forms": sorted(_following(_named(names, duties.known), since, duties.known)),
        "replaces": sorted(duties.owed(company, since)),
        "has_filer": company in await registry.companies(connection),
    }


async def state(registrar: Registrar, company: str, names: Sequence[str], since: Month) -> None:
    """States all that a company owes from `since` on. `names` are forms or families."""
    owed = sorted(_named(names, await editions.known(registrar.connection)))
    await sql.add_duties(registrar.connection, company=company, since=str(since), forms=owed)
    await registrar.record("set-duties", company, since=since, forms=",".join(names))


def _named(names: Iterable[str], known: Editions) -> set[str]:
    return {one for name in names for one in _monthly(name.strip().lower(), known)}


def _monthly(name: str, known: Editions) -> set[str]:
    """The tables that a name means. A family's are its printed ones, before `_following`."""
    if family := forms.forms(name):
        return _owed_by_all(family)
    if (form := known.form(name)).kind != "table":
        raise NOT_MONTHLY(form=form.id)
    return {form.id}


def _owed_by_all(some: Iterable[Form]) -> set[str]:
    return {form.id for form in some if form.kind == "table" and form.owed_by_all}


def _following(
    owed: set[str], month: Month, known: Editions, used: Collection[str] = ()
) -> set[str]:
    """Applies a month's editions to what is owed.

    Whoever owes a whole family owes it as the editions in force have it, or else as it has filed.
    """
    for family in set(map(family_of, owed)):
        if _owed_by_all(forms.forms(family)) <= owed:
            own = (one for one in known.every(family) if one.id in used and not one.is_printed)
            for edition in known.in_force(family, month) or own:
                if edition.is_printed:
                    owed = owed - (set(known.form_ids(family)) - set(edition.form_ids))
                owed = owed | _owed_by_all(map(edition.form, edition.form_ids))
                owed = owed - set(edition.drops)
    return owed & set(known.form_ids())

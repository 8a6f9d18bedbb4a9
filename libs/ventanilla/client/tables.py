"""The part of the client that reads Peru's filings, and what follows from them."""

import hashlib
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ventanilla.answers import VerdictOrPending
from ventanilla.client.api import Api, segment, verify_given
from ventanilla.client.filings import FilingAnswer
from ventanilla.errors import Problem
from ventanilla.files import drafted
from ventanilla.osinergmin.answers import Compliance, FilingChangesJson, ObligationJson
from ventanilla.osinergmin.editions import EditionJson
from ventanilla.osinergmin.oversight import ObservationJson, Stage, StatedDutiesJson

if TYPE_CHECKING:
    import polars as pl

    from ventanilla.discrepancies.kinds import DiscrepanciesJson, Status
    from ventanilla.png.balances import BalanceJson, OpeningJson, Position

WHICH_FORMAT = Problem(
    "export-format",
    es="Las filas no se guardan como «{suffix}». El nombre debe acabar en .parquet, .csv o .xlsx.",
    en="Rows are not saved as '{suffix}'. Use a name that ends in .parquet, .csv or .xlsx.",
)

Where = Mapping[str, str | Iterable[str]]

_EXPORT_TIMEOUT_S = 3600


class TableReader:
    """A filer gets its own company's. Give one `period`, or the `first` and `last` of several."""

    _api: Api

    def editions(self) -> list[EditionJson]:
        """Every edition of the forms. Those with a date come last, as they came into force."""
        return list(self._api.items("/v1/editions"))

    def filing_changes(
        self, id: str, *, old: int | None = None, limit: int = 1000
    ) -> FilingChangesJson:
        """What a filing changed from the version before, or the `old` one. The counts are whole."""
        path = f"/v1/filings/{segment(id)}/changes"
        found: FilingChangesJson = self._api.get(path, old=old, limit=limit)
        while found["next"] and (room := limit - len(found["items"])):
            more = self._api.get(path, old=old, limit=room, cursor=found["next"])
            found |= {"items": found["items"] + more["items"], "next": more["next"]}
        return found

    def filings(
        self,
        *,
        form: str | None = None,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        verdict: VerdictOrPending | None = None,
        in_force: bool = False,
    ) -> list[FilingAnswer]:
        """The filings that meet these filters, in order of receipt."""
        wanted = {"form": form, "verdict": verdict, "in_force": in_force}
        found = self._api.items("/v1/filings", **wanted, **whose(company, period, first, last))
        return list(map(FilingAnswer.of, found))

    def download(self, id: str, output: str | Path) -> None:
        """Saves a filing's bytes as they came, once they are found to be those of its receipt."""
        with drafted(Path(output)) as file:
            filed_bytes(self._api, id, file)

    def export_rows(
        self,
        form: str,
        output: str | Path,
        *,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        where: Where | None = None,
        excel: bool = False,
    ) -> None:
        """Saves a form's rows in force as `.parquet`, `.csv` or `.xlsx`. They may be many."""
        wanted = {**whose(company, period, first, last), "excel": excel}
        with drafted(Path(output)) as file:
            rows_in_force(self._api, form, format_of(Path(output)), where or {}, wanted, file)

    def rows(
        self,
        form: str,
        *,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        where: Where | None = None,
    ) -> "pl.DataFrame":
        """The same in memory. `where` gives each field the value or values that it must have."""
        import polars as pl

        with tempfile.TemporaryFile() as file:
            wanted = whose(company, period, first, last)
            rows_in_force(self._api, form, "parquet", where or {}, wanted, file)
            file.seek(0)
            return pl.read_parquet(file.read())

    def obligations(
        self,
        *,
        form: str | None = None,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        status: Compliance | None = None,
    ) -> list[ObligationJson]:
        """Who owes what, and who was late."""
        wanted = whose(company, period, first, last)
        return list(self._api.items("/v1/obligations", form=form, status=status, **wanted))

    def duties(self, company: str) -> list[StatedDutiesJson]:
        """What the regulator has stated that it owes. Each statement holds until the next."""
        return list(self._api.items(f"/v1/duties/{segment(company)}"))

    def discrepancies(
        self,
        *,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        kind: str | None = None,
        status: "Status | None" = None,
        filing: str | None = None,
    ) -> "DiscrepanciesJson":
        """Every discrepancy that meets these filters, with `notes` on what was not compared."""
        wanted = {"kind": kind, "status": status, "filing": filing}
        wanted |= whose(company, period, first, last)
        found: DiscrepanciesJson = self._api.whole("/v1/discrepancies", **wanted)
        return found

    def balances(
        self,
        *,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        status: "Position | None" = None,
    ) -> "list[BalanceJson]":
        """Each distributor's month, down to its contracts and rows."""
        wanted = whose(company, period, first, last)
        return list(self._api.items("/v1/png/balances", status=status, **wanted))

    def openings(self) -> "list[OpeningJson]":
        """The opening balances that hold."""
        return list(self._api.items("/v1/png/openings"))

    def observations(
        self,
        *,
        company: str | None = None,
        period: str | None = None,
        first: str | None = None,
        last: str | None = None,
        status: Stage | None = None,
    ) -> list[ObservationJson]:
        """Observations, newest first, each with its first entry alone."""
        wanted = whose(company, period, first, last)
        return list(self._api.items("/v1/observations", status=status, **wanted))

    def observation(self, id: int) -> ObservationJson:
        """One observation, with all that was said."""
        found: ObservationJson = self._api.get(f"/v1/observations/{segment(id)}")
        return found


def whose(
    company: str | None, period: str | None, first: str | None, last: str | None
) -> dict[str, Any]:
    return {"company": company, "period": period, "from": first, "until": last}


def format_of(output: Path) -> str:
    if (suffix := output.suffix.lower()) not in (".parquet", ".csv", ".xlsx"):
        raise WHICH_FORMAT(suffix=suffix or output.name)
    return suffix[1:]


def rows_in_force(
    api: Api, form: str, format: str, where: Where, wanted: dict[str, Any], into: IO[bytes]
) -> None:
    params = dict(wanted)
    for name, values in where.items():
        own = [values] if isinstance(values, str) else values
        params[name] = [*filter(None, [params.get(name)]), *own]
    path = f"/v1/forms/{segment(form)}/rows"
    api.call(
        "GET", path, params=params | {"format": format}, timeout_s=_EXPORT_TIMEOUT_S, into=into
    )


def filed_bytes(api: Api, id: str, into: IO[bytes]) -> None:
    """`into` is an empty file that can be read back."""
    receipt = api.get(path := f"/v1/filings/{segment(id)}")["receipt"]
    api.call("GET", f"{path}/file", into=into)
    into.seek(0)
    digest = hashlib.sha256()
    while piece := into.read(2**20):
        digest.update(piece)
    verify_given(api, receipt, digest.hexdigest())

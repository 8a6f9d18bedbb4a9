"""Obligations, discrepancies and balances as workbooks, from their JSON."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from ventanilla.discrepancies.kinds import DiscrepancyJson, SideJson
from ventanilla.excel.lists import DAY, INSTANT, MONEY, TEXT, Cell, Column, Sheet, workbook
from ventanilla.language import Language, Text, first_few, term
from ventanilla.osinergmin.answers import ObligationJson
from ventanilla.png.balances import BalanceJson

_PERIOD, _COMPANY = ("Periodo", "Period", TEXT, 10), ("Empresa", "Company", TEXT, 12)
_STATUS, _FILING = ("Estado", "Status", TEXT, 15), ("Envío", "Filing", TEXT, 38)

_Heading = tuple[str, str, str, int]


def obligations(found: Iterable[ObligationJson], language: Language) -> bytes:
    headings = [
        *(_PERIOD, _COMPANY, ("Formulario", "Form", TEXT, 16)),
        *(("Se refiere a", "Refers to", TEXT, 22), ("Plazo", "Due", DAY, 12), _STATUS),
        *(("Recibido (Lima)", "Received (Lima)", INSTANT, 20), _FILING),
        ("Versión vigente", "Version in force", "0", 18),
    ]
    rows = (
        (
            *(one["period"], one["company"], one["form"], one["refers_to"]),
            date.fromisoformat(one["due"]) if one["due"] else None,
            term(one["status"], language),
            datetime.fromisoformat(one["received_at"][:19]) if one["received_at"] else None,
            one["submission_id"],
            one["in_force"]["version"] if one["in_force"] else None,
        )
        for one in found
    )
    return _book(Text("Obligaciones", "Obligations"), headings, rows, language)


def discrepancies(found: Iterable[DiscrepancyJson], language: Language) -> bytes:
    headings = [
        *(("Id", "Id", TEXT, 21), _PERIOD, _COMPANY, ("Clase", "Kind", TEXT, 22), _STATUS),
        *(("Sobre", "Subject", TEXT, 20), ("Qué no concuerda", "What disagrees", TEXT, 90)),
        *(("Diferencia", "Difference", "General", 14), ("Unidad", "Unit", TEXT, 10)),
        *(
            (f"{es} {n}", f"{en} {n}", shown, width)
            for n in (1, 2)
            for es, en, shown, width in (
                *(("Valor", "Value", "General", 14), ("Formulario", "Form", TEXT, 14)),
                *(_FILING, ("Líneas", "Lines", TEXT, 14)),
            )
        ),
        *(("Norma", "Clause", TEXT, 50), ("Observación", "Observation", "0", 14)),
    ]
    rows = (
        (
            *(one["id"], one["period"], ", ".join(one["companies"]), one["kind"]),
            term("discrepancy-open" if one["status"] == "open" else one["status"], language),
            *(one["subject"], one["message"], _figure(one["difference"]), one["unit"]),
            *(cell for side in one["sides"] for cell in _side(side, one["difference"] is not None)),
            *(one["clause"], one["observation"]),
        )
        for one in found
    )
    return _book(Text("Discrepancias", "Discrepancies"), headings, rows, language)


def balances(found: Iterable[BalanceJson], language: Language) -> bytes:
    figures = (
        *(("MRE", "MRE"), ("MPG", "MPG"), ("Neto recibido", "Net received"), ("Saldo", "Balance")),
        *(("Saldo inicial", "Opening balance"), ("Acumulado", "Accumulated")),
    )
    headings = [_COMPANY, _PERIOD, *((es, en, MONEY, 18) for es, en in figures), _STATUS]
    headings.append(("Qué falta", "What is needed", TEXT, 90))
    rows = (
        (
            *(one["company"], one["period"], _figure(one["mre"]), _figure(one["mpg"])),
            _figure(one["transfers"]["net"] if one["transfers"] else None),
            *map(_figure, (one["balance"], one["opening"], one["accumulated"])),
            term(one["status"], language),
            " ".join(need["message"] for need in one["needs"]) or None,
        )
        for one in found
    )
    return _book(Text("Saldos", "Balances"), headings, rows, language)


def _book(
    name: Text, headings: list[_Heading], rows: Iterable[Iterable[Cell]], language: Language
) -> bytes:
    columns = [Column(Text(es, en).of(language), shown, width) for es, en, shown, width in headings]
    return workbook({name.of(language): Sheet(columns, rows)})


def _side(side: SideJson, is_figure: bool) -> tuple[Cell, ...]:
    lines = first_few(side["lines"], 50)
    if side["last_line"]:
        lines = f"{side['lines'][0]}..{side['last_line']}"
    value = _figure(side["value"]) if is_figure else side["value"]
    return value, side["form"], side["submission_id"] or side["file"], lines


def _figure(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)

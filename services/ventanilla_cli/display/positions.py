"""Shows where a caller stands: on one day in full, or on several with a line for each."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from ventanilla.siget.standing import KINDS
from ventanilla_cli.display.days import show_contracts, show_gate, show_participants
from ventanilla_cli.display.schedules import show_confirmations, show_conflicts, show_cuts
from ventanilla_cli.terminal import coloured, either, print_table, status_word, term

if TYPE_CHECKING:
    from ventanilla_cli.positions import Position

_MOST_NAMED = 4


def show_position(position: "Position") -> None:
    show_gate(position.day)
    show_participants(position.day["participants"])
    show_contracts(position.matches)
    show_confirmations(position.confirmations)
    show_cuts(position.items)
    show_conflicts(position.conflicts)


def show_span(positions: Sequence["Position"]) -> None:
    print_table(
        "día|estado|ofertas|por atender",
        "day|state|offers|needs attention",
        (
            (
                f"{one.day['day']} {term(KINDS[date.fromisoformat(one.day['day']).weekday()])}",
                status_word(one.day["state"]),
                _some(_offers(one)),
                coloured(_some([f"{about}: {term(t)}" for about, t in one.troubles]), "warning"),
            )
            for one in positions
        ),
    )


def _offers(position: "Position") -> list[str]:
    standing = either("permanente", "standing")
    return [
        f"{one['operator']} {term(filing['direction'])} "
        + (f"v{filing['in_force']['version']}" if filing["in_force"] else term("withdrawn"))
        for one in position.day["participants"]
        for filing in one["filings"]
        if filing["in_force"] or filing["status"] == "withdrawn"
    ] + [
        f"{one['operator']} {term(way)} {standing}"
        for one in position.day["participants"]
        for way in one["standing_offers"]
    ]


def _some(texts: list[str]) -> str:
    more = [f"+{len(texts) - _MOST_NAMED}"] * (len(texts) > _MOST_NAMED)
    return "; ".join(texts[:_MOST_NAMED] + more) or "-"

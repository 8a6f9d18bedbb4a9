"""Shows the registry, its dated changes, and what a new profile would do."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ventanilla.answers import DatedChangeJson, RegisteredJson
from ventanilla.siget.gate import wall_clock
from ventanilla_cli.display.schedules import show_conflicts
from ventanilla_cli.terminal import (
    either,
    print_further_table,
    print_table,
    say,
    status_word,
    term,
    when,
)

if TYPE_CHECKING:
    from ventanilla_ledger.profile_effects import Effects


def show_registry(participants: Sequence[RegisteredJson]) -> None:
    def expected(one: RegisteredJson) -> str:
        ways = one["expects"]
        return "-" if ways is None else ", ".join(map(term, ways)) or term("nothing")

    print_table(
        "participante|nombre|situación|debe presentar",
        "participant|name|standing|must file",
        ((p["operator"], p["name"], status_word(p["standing"]), expected(p)) for p in participants),
    )
    described = (unit for one in participants for unit in (*one["equipment"], *one["hosts"]))
    units = {(unit["operator"], unit["equipment"]): unit for unit in described}
    print_further_table(
        "participante|equipo|sentido|>MW máximos|nodo|distribuidor",
        "participant|equipment|direction|>maximum MW|node|host",
        [
            (*key, term(unit["direction"] or "-"), unit["max_mw"], unit["node"], unit["host"])
            for key, unit in sorted(units.items())
        ],
    )


def show_timeline(changes: Sequence[DatedChangeJson]) -> None:
    def said(change: DatedChangeJson) -> str:
        fact = "" if change["fact"] == "holding" else f"{term('fact-' + change['fact'])}: "
        cancelled = either(" (anulado)", " (cancelled)") * change["cancelled"]
        return f"{fact}{term(change['value'] or '-')}{cancelled}"

    always = either("siempre", "always")
    print_table(
        "desde|equipo|cambio|registrado",
        "from|equipment|change|recorded",
        (
            (c["from_day"] or always, c["equipment"], said(c), when(c["recorded_at"]))
            for c in changes
        ),
    )


def show_effects(effects: "Effects") -> None:
    if not effects.changes:
        return say("Ningún ajuste cambia.", "No setting changes.")
    unset = either("(ninguno)", "(none)")
    print_table(
        "ajuste|ahora|pasa a",
        "setting|now|becomes",
        ((name, was or unset, now or unset) for name, was, now in effects.changes),
    )
    print_further_table(
        "día abierto|>ofertas vigentes|>invalidadas|nuevo cierre",
        "open day|>offers in force|>invalidated|new gate",
        [
            (one.day, one.offers, len(one.conflicts), one.new_gate and wall_clock(one.new_gate))
            for one in effects.days
        ],
    )
    for one in effects.days:
        show_conflicts(one.conflicts, f"{one.day}, ")
    return None

"""A quarter that is about to be loaded: its file, what it changes, and what looks like a slip."""

import json
from collections.abc import Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ventanilla.decimals import money, plain
from ventanilla.language import Language, Text
from ventanilla.png import price_sheets
from ventanilla.png.calls import QuarterLoadJson, quarter_json
from ventanilla.png.figures import Prices
from ventanilla.png.quarters import (
    BAD_QUARTER,
    Quarter,
    name_key,
    quarter_source,
    read_quarter,
    unknown_name,
)
from ventanilla.png.table_files import read_rows, sheets_of
from ventanilla.png.tariffs import Tariffs

_TENFOLD = 5  # A price that has slipped by a decimal place may also have moved for good reason.
_NAMED = 5

_ADJUSTED = Text(
    "Sus precios llevan un FA de {fa}, y un trimestre tiene los publicados. Escriba el libro con "
    "FA 1, o ponga 1 en esa columna si ya los cambió todos.",
    "Its prices have an FA of {fa}, and a quarter has the published ones. Write the workbook with "
    "FA 1, or put 1 in that column if you have replaced them all.",
)
_NOT_ONE = Text(
    "La columna {name} debe tener un solo valor, y tiene: {found}.",
    "The column {name} must have a single value, and has: {found}.",
)

_NEW = Text(
    "{name} es nueva, y rige del {first} al {last}.",
    "{name} is new, and holds from {first} to {last}.",
)
_CORRECTS = Text("Reemplaza a {name}, que ya está cargada.", "It replaces {name}, which is loaded.")
_PRICES = Text(
    "Precios que cambian respecto de {name}: {count}. El que más, {most}.",
    "Prices that differ from those of {name}: {count}. Most of all, {most}.",
)
_SAME_PRICES = Text(
    "Ningún precio cambia respecto de {name}.", "No price differs from those of {name}."
)
_FORMULA = Text("En la fórmula de reajuste: {changes}.", "In the adjustment formula: {changes}.")
_SAME_FORMULA = Text(
    "La fórmula de reajuste, con PB0 y PL0, es la de {name}.",
    "The adjustment formula, with PB0 and PL0, is that of {name}.",
)
_ADDED = Text("Subestaciones nuevas: {names}.", "New substations: {names}.")
_GONE = Text(
    "Faltan subestaciones de {name}, cuyas barras quedarán sin precio: {names}.",
    "Substations of {name} are left out, and their bars will have no price: {names}.",
)
_FAR = Text(
    "Hay precios que parecen tener la coma corrida: {moves}.",
    "Some prices look tenfold, or a tenth: {moves}.",
)
_MOVED = Text(
    "{name} rige hoy del {was_first} al {was_last}, y pasaría a regir del {first} al {last}. Si es "
    "otro trimestre, cambie el nombre de la resolución.",
    "{name} now holds from {was_first} to {was_last}, and would hold from {first} to {last} "
    "instead. If this is another quarter, change the resolution's name.",
)
_OVERLAPS = Text(
    "Del {first} al {last} coincide con {name}. Esos días rige la que empieza después o, si "
    "empiezan juntas, la que se carga ahora.",
    "From {first} to {last} it overlaps {name}. On those days the one that begins later holds or, "
    "if they begin together, the one loaded now.",
)
_UNCOVERED = Text(
    "Ninguna resolución cubrirá del {first} al {last}, y esos meses quedarán sin precio.",
    "No resolution will cover {first} to {last}, and those months will have no price.",
)


class Loading(NamedTuple):
    """`source` is the quarter as TOML, which is how it is kept."""

    source: str
    effects: QuarterLoadJson


class _Move(NamedTuple):
    what: str
    old: Decimal
    new: Decimal

    @property
    def times(self) -> Decimal:
        return max(self.old, self.new) / min(self.old, self.new)

    def __str__(self) -> str:
        return f"{self.what} {money(self.old)} → {money(self.new)}"


def source_of(data: bytes, tariffs: Tariffs) -> str:
    """A quarter's TOML, from such a file or from a workbook that `png table` wrote."""
    if sheets := sheets_of(data):
        data = _as_toml(data, price_sheets.FORMULA in sheets, tariffs.quarters[-1]).encode()
    return quarter_source(data)


def loading(data: bytes, language: Language, tariffs: Tariffs) -> Loading:
    new = read_quarter(source := source_of(data, tariffs))
    same = next((q for q in tariffs.quarters if q.resolution == new.resolution), None)
    others = [quarter for quarter in tariffs.quarters if quarter is not same]
    before = [quarter for quarter in others if quarter.valid_from <= new.valid_from]
    old = same or (before or others[:1])[-1]
    span = {"name": new.resolution, "first": new.valid_from, "last": new.valid_until}
    changes = [(_CORRECTS if same else _NEW).filled(**span), *_changes(old, new)]
    warnings = [*_odd_prices(old, new), *_odd_days(others, same, new)]
    if same and (same.valid_from, same.valid_until) != (new.valid_from, new.valid_until):
        warnings.insert(
            0, _MOVED.filled(**span, was_first=same.valid_from, was_last=same.valid_until)
        )
    said = [[text.of(language) for text in texts] for texts in (changes, warnings)]
    return Loading(source, {**quarter_json(new), "changes": said[0], "warnings": said[1]})


def _as_toml(data: bytes, has_formula: bool, latest: Quarter) -> str:
    """Turns a workbook into TOML. With no sheet for the formula, it keeps the latest one."""
    rows = read_rows("png-prices", data, lambda *row: row, BAD_QUARTER, price_sheets.PRICES)
    _, _, _, _, _, factors, *shared, _ = zip(*rows, strict=True)
    for fa in {*factors} - {None, 1}:
        raise BAD_QUARTER(cause=_ADJUSTED.filled(fa=fa))
    names = ("resolution", "valid_from", "valid_until")
    table = dict(zip(names, map(_the_one, names, shared), strict=True)) | latest.formula
    if has_formula:
        for name, value in read_rows(
            "png-formula", data, lambda *row: row, BAD_QUARTER, price_sheets.FORMULA
        ):
            if name not in latest.formula:
                raise unknown_name(name)
            table[name] = value
    table["substations"] = [list(row[:5]) for row in rows]
    for name, kv, *_, bars in (row for row in rows if row[-1]):
        table[f"bars.{_literal(f'{name} {plain(kv)}')}"] = [
            bar.strip() for bar in bars.split(",") if bar.strip()
        ]
    return "".join(f"{name} = {_literal(value)}\n" for name, value in table.items())


def _the_one(name: str, column: Iterable[object]) -> object:
    if len(found := {*column} - {None}) != 1:
        said = ", ".join(sorted(map(str, found))[:_NAMED]) or "-"
        raise BAD_QUARTER(cause=_NOT_ONE.filled(name=name, found=said))
    return found.pop()


def _literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return plain(value) if isinstance(value, Decimal) else str(value)


def _changes(old: Quarter, new: Quarter) -> Iterator[Text]:
    name = old.resolution
    if moves := _moves(old, new):
        yield _PRICES.filled(name=name, count=len(moves), most=str(moves[0]))
    else:
        yield _SAME_PRICES.filled(name=name)
    if added := _absent(new, old):
        yield _ADDED.filled(names=added)
    figures = ((key, old.formula[key], value) for key, value in new.formula.items())
    changes = ", ".join(f"{key} {was} → {now}" for key, was, now in figures if was != now)
    yield _FORMULA.filled(changes=changes) if changes else _SAME_FORMULA.filled(name=name)


def _odd_prices(old: Quarter, new: Quarter) -> Iterator[Text]:
    bases = (_Move("PB0", old.pb0, new.pb0), _Move("PL0", old.pl0, new.pl0))
    moves = (*_moves(old, new, old.typical_prices), *bases)
    if far := [str(move) for move in moves if move.times >= _TENFOLD]:
        yield _FAR.filled(moves=_some(far))
    if gone := _absent(old, new):
        yield _GONE.filled(name=old.resolution, names=gone)


def _odd_days(others: list[Quarter], same: Quarter | None, new: Quarter) -> Iterator[Text]:
    for other in others:
        first, last = max(other.valid_from, new.valid_from), min(other.valid_until, new.valid_until)
        if first <= last:
            yield _OVERLAPS.filled(name=other.resolution, first=first, last=last)
    day, kept = timedelta(days=1), [*others, new]
    known = [*kept, *filter(None, [same])]
    edges = sorted({edge for q in known for edge in (q.valid_from, q.valid_until + day)})
    for first, after in pairwise(edges):
        is_beside = not same and (new.valid_from == after or new.valid_until + day == first)
        if (is_beside or (same and same.covers(first))) and not any(q.covers(first) for q in kept):
            yield _UNCOVERED.filled(first=first, last=after - day)


def _moves(old: Quarter, new: Quarter, otherwise: Prices | None = None) -> list[_Move]:
    """The prices that differ, the furthest first. A new substation is set against `otherwise`."""
    before = {(name_key(s.name), s.kv): s.prices for s in old.substations}
    moves = [
        _Move(f"{found} {name.upper()}", was, now)
        for found in new.substations
        if (prices := before.get((name_key(found.name), found.kv), otherwise))
        for name, was, now in zip(Prices._fields, prices, found.prices, strict=True)
        if was != now
    ]
    return sorted(moves, key=lambda move: -move.times)


def _absent(quarter: Quarter, other: Quarter) -> str:
    theirs = {(name_key(s.name), s.kv) for s in other.substations}
    return _some([str(s) for s in quarter.substations if (name_key(s.name), s.kv) not in theirs])


def _some(names: list[str]) -> str:
    return "; ".join(names[:_NAMED]) + (f"; … ({len(names)})" if names[_NAMED:] else "")

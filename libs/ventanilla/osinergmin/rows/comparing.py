"""Compares two tables by key, whatever their editions, in memory that does not grow with them.

Each row becomes two hashes and its line. Those are dealt into heaps on disk by the key's hash, so
that a row's counterpart is in the same heap, and only the rows to be shown are read again.
"""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import IO, Any, get_args

import numpy as np
import polars as pl

from ventanilla.osinergmin.answers import Change, RowChangeJson, TableChangesJson
from ventanilla.osinergmin.cells.codes import bar_number
from ventanilla.osinergmin.definitions import Form, joined
from ventanilla.osinergmin.rows.frames import as_text, conformed
from ventanilla.osinergmin.rows.spool import LINE, Part, Rows
from ventanilla.threads import in_order

_ROWS_PER_HEAP = 500_000
_HASHED = np.dtype([("key", np.uint64), ("whole", np.uint64), (LINE, np.uint32)])
_CHANGES: tuple[Change, ...] = get_args(Change)


def compare(old: Rows, new: Rows, shown: slice) -> TableChangesJson:
    """Counts and lists the rows removed, changed and added.

    `shown` is the part of the list of changes that is wanted.
    """
    form, key = joined([old.form, new.form]), _common_key(old.form, new.form)
    sizes = [sum(part.rows for part in side.parts) for side in (old, new)]
    counts, first = Counter[int](), list[pl.DataFrame]()
    with ExitStack() as held:
        number = 1 + max(sizes) // _ROWS_PER_HEAP
        heaps = [
            [held.enter_context(tempfile.TemporaryFile()) for _ in range(number)] for _ in "on"
        ]
        for seed, (side, own) in enumerate(zip((old, new), heaps, strict=True)):
            _deal(side, form, key or list(side.form.key), 0 if key else seed, own)
        for before, after in zip(*heaps, strict=True):
            found = _differing(_read(before), _read(after))
            counts.update(dict(found["change"].value_counts().rows()))
            first = [_first(pl.concat([*first, found]), shown.stop)]
    removed, changed, added = (counts[n] for n in range(len(_CHANGES)))
    return {
        "form": new.form.id,
        "key": key,
        "removed": removed,
        "changed": changed,
        "added": added,
        "same": sizes[0] - removed - changed,
        "items": list(_described(first[0][shown.start :], old, new, form)),
    }


def _common_key(old: Form, new: Form) -> list[str]:
    """The fields that two editions' rows are matched on.

    Where one edition has a plant and the other a group, no row is another's counterpart.
    """
    common = [name for name in new.key if name in old.key]
    return common if len(common) == min(len(old.key), len(new.key)) else []


def _deal(side: Rows, form: Form, key: list[str], seed: int, heaps: Sequence[IO[bytes]]) -> None:
    def hashed(part: Part) -> Any:
        rows, found = (
            _spelt_alike(conformed(part, side.form, form), form),
            np.empty(part.rows, _HASHED),
        )
        found["key"] = (own := rows.select(key).hash_rows(seed)).to_numpy()
        found["whole"] = rows.drop(LINE, *key).with_columns(own.alias(LINE)).hash_rows().to_numpy()
        found[LINE] = rows[LINE].to_numpy()
        which = (found["key"] >> np.uint64(32)).astype(np.uint32) % len(heaps)
        return [found[which == number] for number in range(len(heaps))]

    for dealt in in_order(hashed, side.parts):
        for heap, rows in zip(heaps, dealt, strict=True):
            heap.write(rows.data)


def _spelt_alike(rows: pl.DataFrame, form: Form) -> pl.DataFrame:
    """Replaces each bar with its number. There are few, so each spelling is looked at once."""
    for name in (field.name for field in form.fields if field.type == "bar"):
        numbers = {code: bar_number(code) for code in rows[name].drop_nulls().unique()}
        rows = rows.with_columns(pl.col(name).replace(numbers)) if numbers else rows
    return rows


def _read(heap: IO[bytes]) -> pl.DataFrame:
    heap.seek(0)
    rows = np.frombuffer(heap.read(), _HASHED)
    return pl.DataFrame({name: rows[name].copy() for name in ("key", "whole", LINE)})


def _differing(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """Pairs the rows of two heaps that differ.

    Rows that share a key, once the identical ones are set aside, pair off in order.
    """
    gone, come = (
        one.join(other, on="whole", how="anti")
        .sort("key", LINE)
        .select("key", pl.col(LINE).alias(name), turn=_place_in_run(pl.col("key")))
        for name, one, other in (("old", old, new), ("new", new, old))
    )
    change = pl.when(pl.col("new").is_null()).then(0).when(pl.col("old").is_null()).then(2)
    pairs = gone.join(come, on=["key", "turn"], how="full")
    return pairs.select("old", "new", change=change.otherwise(1))


def _place_in_run(key: pl.Expr) -> pl.Expr:
    number = pl.int_range(pl.len())
    return number - pl.when(key.ne_missing(key.shift())).then(number).forward_fill()


def _first(changes: pl.DataFrame, count: int) -> pl.DataFrame:
    order = pl.col("change").cast(pl.Int64) * 2**32 + pl.coalesce("new", "old")
    return changes.bottom_k(min(count, len(changes)), by=order).sort(order)


def _described(changes: pl.DataFrame, old: Rows, new: Rows, form: Form) -> Iterator[RowChangeJson]:
    before, after = (_at(changes[n], side, form) for n, side in (("old", old), ("new", new)))
    for old_line, new_line, change in changes.iter_rows():
        was, now = before.get(old_line, {}), after.get(new_line, {})
        key = new.form.key if now else old.form.key
        pairs = ((name, was.get(name), now.get(name)) for name in form.names if name not in key)
        yield {
            "change": _CHANGES[change],
            "key": {name: (now or was)[name] for name in key},
            "old_line": old_line,
            "new_line": new_line,
            "fields": {name: {"old": a, "new": b} for name, a, b in pairs if a != b},
        }


def _at(lines: pl.Series, side: Rows, form: Form) -> dict[int, dict[str, Any]]:
    wanted, found = lines.drop_nulls(), dict[int, dict[str, Any]]()
    for part in side.parts if len(wanted) else ():
        if part.first_line > max(wanted):
            break
        if part.frame([LINE])[LINE].is_in(wanted.implode()).any():
            rows = conformed(part, side.form, form).filter(pl.col(LINE).is_in(wanted.implode()))
            found |= {row[LINE]: row for row in as_text(rows, form).to_dicts()}
    return found

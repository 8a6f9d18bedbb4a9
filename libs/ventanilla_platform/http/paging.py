"""Lists are given a page at a time, with a cursor for the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query
from typing_extensions import TypedDict

from ventanilla.language import Text
from ventanilla_platform.db.database import Row
from ventanilla_platform.http.api import BAD_REQUEST, one_line

T = TypeVar("T")

# A page of answers ends early once they list this many, or it could take gigabytes.
FINDINGS_PER_PAGE = 20_000


class Page(TypedDict, Generic[T]):
    items: list[T]
    next: str | None


@dataclass(frozen=True)
class Paging:
    """The page that a caller asks for. Fetch `limit + 1` rows after the cursor, for `page`."""

    cursor: str | None
    limit: int

    def after(self, read: Callable[[str], T]) -> T | None:
        try:
            return None if self.cursor is None else read(one_line(self.cursor))
        except (ValueError, OverflowError):
            cause = Text("use el «next» de la página anterior.", "use the last page's 'next'.")
            raise BAD_REQUEST(name="cursor", cause=cause) from None

    def page(self, items: Sequence[T], cursor_of: Callable[[T], object]) -> Page[T]:
        shown = list(items[: self.limit])
        return {"items": shown, "next": str(cursor_of(shown[-1])) if items[self.limit :] else None}

    def cut_to(self, rows: Sequence[Row]) -> "Paging":
        """This paging with a lower limit, if its query stopped early at `FINDINGS_PER_PAGE`.

        Each row says how many the query had `found`.
        """
        is_cut = rows and len(rows) < rows[0]["found"]
        return replace(self, limit=len(rows) - 1) if is_cut else self

    @property
    def start(self) -> int:
        """The index of the first item, in a list whose cursor is a count of items."""
        return self.after(row_number) or 0

    @property
    def window(self) -> slice:
        """The part of such a list that `from_start` needs."""
        return slice(self.start, self.start + self.limit + 1)

    def from_start(self, items: Sequence[T]) -> Page[T]:
        return self.page(items, lambda _: self.start + self.limit)

    def slice_of(self, whole: Sequence[T]) -> Page[T]:
        return self.from_start(whole[self.start :])


def paged(default: int = 100) -> Any:
    async def paging(
        cursor: Annotated[str | None, Query(description="The last page's `next`.")] = None,
        limit: Annotated[int, Query(ge=1, description=f"At most {10 * default}.")] = default,
    ) -> Paging:
        return Paging(cursor or None, min(limit, 10 * default))

    return Depends(paging)


Paged = Annotated[Paging, paged()]
UNPAGED = Paging(None, 2**31)


def cursor_at(*place: object) -> str:
    """The cursor of a list that is ordered by several values. It needs no escaping in a URL."""
    return " ".join(map(str, place)).encode().hex()


def place_in(cursor: str) -> str:
    """The values that `cursor_at` was given, apart by spaces."""
    return one_line(bytes.fromhex(cursor).decode())


def row_number(text: str) -> int:
    if not 0 <= int(text) < 2**62:
        raise ValueError(text)
    return int(text)

"""Strings in our JSON that have a format. They are `str`, and OpenAPI names the format."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any


@dataclass(frozen=True)
class _Format:
    name: str
    pattern: str | None = None

    def __get_pydantic_json_schema__(
        self, schema: object, describe: Callable[[object], dict[str, Any]]
    ) -> dict[str, Any]:
        """Pydantic calls this on the server. The library itself does not depend on it."""
        pattern = {"pattern": self.pattern} if self.pattern else {}
        return {**describe(schema), "format": self.name, **pattern}


DateText = Annotated[str, _Format("date")]
InstantText = Annotated[str, _Format("date-time")]
MonthText = Annotated[str, _Format("year-month", r"^[0-9]{4}-[0-9]{2}$")]
IdText = Annotated[str, _Format("uuid")]
DecimalText = Annotated[str, _Format("decimal", r"^-?[0-9]+(\.[0-9]+)?$")]
HashText = Annotated[str, _Format("sha-256", r"^[0-9a-f]{64}$")]

"""Who is calling. Routes name the roles that may call them; queries decide what each one sees."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

Role = Literal["participant", "operator", "dispatch", "filer", "regulator"]
EVERY_ROLE: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True)
class Caller:
    """A participant's `name` is its code."""

    name: str
    role: Role
    company: str | None
    credential_id: int
    expires_at: datetime

    @property
    def sees_sealed_offers(self) -> bool:
        return self.role in ("operator", "dispatch")

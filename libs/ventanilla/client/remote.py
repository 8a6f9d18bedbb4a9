"""The server as the commands see it: its days and offers, through a credentials folder."""

import json
from contextlib import suppress
from datetime import date, datetime, timedelta

from ventanilla.answers import DayJson, FilingJson
from ventanilla.client.api import Api, refresh_keys
from ventanilla.client.credentials import read_file
from ventanilla.errors import Problem
from ventanilla.events import offer_from_json
from ventanilla.files import write_privately
from ventanilla.osinergmin.editions import EDITIONS_FILE, EditionJson
from ventanilla.siget.gate import MARKET_ZONE
from ventanilla.siget.offer import Direction, Key, Offer
from ventanilla.siget.profile import DEFAULT_PROFILE, Profile, profile_source, read_profile

NOTHING_IN_FORCE = Problem(
    "nothing-in-force",
    es="No se ve ninguna oferta vigente de {operator} para el {day}. "
    "Vea «ventanilla status {day}».",
    en="No offer of {operator} for {day} is in force that you may see. "
    "See 'ventanilla status {day}'.",
)
WHICH_OPERATOR = Problem(
    "which-operator",
    es="El rol {role} no tiene ofertas propias. Indique de quién con --operator.",
    en="The role {role} has no offers of its own. Say whose with --operator.",
)
WHICH_DIRECTION = Problem(
    "which-direction",
    es="{operator} tiene ofertas de inyección y de retiro para el {day}. "
    "Elija con --direction injection o --direction withdrawal.",
    en="{operator} has both an injection and a withdrawal offer for {day}. "
    "Choose with --direction injection or --direction withdrawal.",
)


class Remote(Api):
    @property
    def profile(self) -> Profile:
        """The market's, as the credentials folder last heard of it."""
        if not (self.folder / "profile.toml").exists():
            return DEFAULT_PROFILE
        return read_profile(profile_source(read_file(self.folder, "profile.toml")))

    def operator(self, principal: str | None) -> str:
        if not principal and self.credentials.role != "participant":
            raise WHICH_OPERATOR(role=self.credentials.role)
        return principal.strip().upper() if principal else self.credentials.name

    def day(self, day: date | None) -> DayJson:
        """That day, or else the next one whose gate is open."""
        candidate = day or datetime.now(MARKET_ZONE).date()
        found: DayJson = self.get(f"/v1/days/{candidate}")
        while day is None and found["state"] != "open":
            candidate += timedelta(days=1)
            found = self.get(f"/v1/days/{candidate}")
        return found

    def offers(self, day: date, operator: str, direction: Direction | None = None) -> list[Offer]:
        """What an operator has in force, of which there must be something."""
        items = self.items(f"/v1/days/{day}/offers", operator=operator)
        found = [offer_from_json(item) for item in items if direction in (None, item["direction"])]
        if not found:
            raise NOTHING_IN_FORCE(operator=operator, day=day)
        return found

    def only_direction(self, day: date, operator: str) -> Direction:
        """The direction in force, pending or standing, or else the one that was filed at all."""
        filings, standing = self._filings(day, operator)
        live = {f["direction"] for f in filings if f["in_force"] or f["status"] == "pending"}
        found = live.union(standing) or {f["direction"] for f in filings if f["last"]}
        if not found:
            raise NOTHING_IN_FORCE(operator=operator, day=day)
        if len(found) > 1:
            raise WHICH_DIRECTION(operator=operator, day=day)
        return found.pop()

    def has_spoken(self, key: Key) -> bool:
        """Whether an offer is in force there, awaits its verdict, stands, or was taken back."""
        filings, standing = self._filings(key.day, key.operator)
        same = (f for f in filings if f["direction"] == key.direction)
        has_filed = any(f["in_force"] or f["status"] in ("pending", "withdrawn") for f in same)
        return has_filed or key.direction in standing

    def _filings(self, day: date, operator: str) -> tuple[list[FilingJson], list[Direction]]:
        """An operator's filings for a day, and the directions that a standing offer will fill."""
        own = (one for one in self.day(day)["participants"] if one["operator"] == operator)
        return next(((one["filings"], one["standing_offers"]) for one in own), ([], []))

    def refresh_folder(self) -> None:
        """Brings the credentials folder's market profile, signing keys and editions up to date."""
        refresh_keys(self)
        profile = self.call("GET", "/v1/profile").text
        with suppress(OSError):  # The folder may be read-only.
            write_privately(self.folder / "profile.toml", profile)
        if self.credentials.role in ("filer", "regulator"):
            self.fetch_editions()

    def fetch_editions(self) -> list[EditionJson]:
        """Fetches the editions, and keeps them in the credentials folder for checking offline."""
        found = list(self.items("/v1/editions"))
        with suppress(OSError):
            write_privately(self.folder / EDITIONS_FILE, json.dumps(found))
        return found

"""Every service is configured by `VENTANILLA_*` environment variables."""

import ipaddress
import socket
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    DirectoryPath,
    Field,
    FilePath,
    IPvAnyNetwork,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    ValidationError,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from ventanilla.discrepancies.kinds import Tolerances
from ventanilla.errors import Problem
from ventanilla.language import Language
from ventanilla.osinergmin.deadlines import Calendar
from ventanilla.osinergmin.facts import TableLimits
from ventanilla.osinergmin.rows.peak_hours import PeakHours, read_holidays

BAD_SETTING = Problem(
    "bad-setting",
    es="El valor de {name} no es válido ({cause}). Vea docs/settings.md.",
    en="The value of {name} is not valid ({cause}). See docs/settings.md.",
)

Port = Annotated[int, Field(ge=0, le=65535)]
Tolerance = Annotated[Decimal, Field(ge=0)]


def _days(text: str) -> str:
    read_holidays(text)
    return text


def _smtp_url(secret: SecretStr) -> SecretStr:
    url = urlsplit(secret.get_secret_value())
    if url.scheme not in ("smtp", "smtps") or not url.hostname or url.port == 0:
        raise ValueError("smtp://HOST:PORT, smtps://HOST:PORT")
    return secret


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="VENTANILLA_", env_ignore_empty=True, use_attribute_docstrings=True
    )

    home: Path | None = None
    """The folder for keys, and for the private PostgreSQL and Kafka."""
    database_url: SecretStr | None = None
    """An existing PostgreSQL 15 or newer, as `postgresql://USER:PASSWORD@HOST/DATABASE`."""
    database_connections: PositiveInt = 10
    """The connections of each process. One that takes offers has four more, for stamps alone."""
    kafka: str | None = None
    """Bootstrap servers, as `HOST:PORT,...`. Without it, events are handed over in process."""
    kafka_partitions: PositiveInt = 6
    """Partitions of each new topic: the most consumers that can share its work."""
    kafka_replicas: PositiveInt | None = None
    """Copies of each new topic. By default one for each broker that is running, up to three."""
    kafka_tls: bool = False
    """Whether Kafka is reached over TLS. Each of the next two settings implies it."""
    kafka_ca: FilePath | None = None
    """The PEM certificates of who signs the brokers'. By default the system's are trusted."""
    kafka_certificate: FilePath | None = None
    """A PEM file with this process's key and certificate, for brokers that ask for one."""
    kafka_sasl: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] | None = None
    """The SASL mechanism, for brokers that ask for a user and a password."""
    kafka_user: str | None = None
    """The SASL user."""
    kafka_password: SecretStr | None = None
    """The SASL password."""
    smtp_url: Annotated[SecretStr, AfterValidator(_smtp_url)] | None = None
    """Where `web` hands in notices' emails: `smtp://USER:PASSWORD@HOST:587`, or `smtps://`."""
    smtp_from: str | None = None
    """The sender of those emails. By default it is `ventanilla@` and the host."""
    prepare: bool = True
    """Whether a process migrates the database, and creates the keys and topics that it misses.
    With `false` it only checks them, and `ventanilla deploy` [does that work](deployment.md)."""
    host: str = "127.0.0.1"
    """The name or address by which clients reach the server. Its certificate names it."""
    bind: str | None = None
    """The address to listen on. By default `host` if that is loopback, else every address."""
    proxy: IPvAnyNetwork | None = None
    """The address or network of a [proxy](deployment.md#the-proxy). `web` then speaks plain HTTP,
    and believes `X-Forwarded-*` only from there. The intake expects the PROXY protocol from it."""
    http_port: Port = 8000
    """The HTTP API."""
    intake_port: Port = 7443
    """The TCP intake."""
    health_port: Port = 0
    """Health, readiness and metrics of a service other than `web`. With 0 they are not served."""
    answer_language: Language = "es"
    """The language of answers to clients that ask for none."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """Logs are JSON lines: on standard error for `serve`, in the home's `logs/` for `up`."""
    idle_timeout_s: PositiveFloat = 30
    """How long a connection may stay silent."""
    upload_timeout_s: PositiveFloat = 300
    """How long one file may take to arrive."""
    verdict_wait_s: PositiveFloat = 30
    """How long an answer waits for its verdict, and closing a day for its seal."""
    shutdown_grace_s: PositiveFloat = 10
    """How long files in flight have to get their answers once a service is told to stop. It exits
    within about 10 s more."""
    connections_per_sender: PositiveInt = 120
    """Open connections or uploads that one sender may have, in each process."""
    buffered_bytes_per_sender: PositiveInt = 64 * 2**20
    """How much of one sender's files may be in memory at once, in each process. One file is
    always allowed."""
    undecided_bytes_per_sender: PositiveInt = 8 * 2**20
    """How much of one sender's offers may wait for a verdict, and so hold up a seal. A workbook
    counts unpacked, and any file as at least 128 KiB. One file is always allowed."""
    stored_bytes_per_sender: PositiveInt = 100 * 2**30
    """Each account's quota: how much it may have filed in all, at the size that it sent."""
    disk_reserve_bytes: NonNegativeInt | None = None
    """The free space that is [kept for offers and verdicts](runbook.md#a-full-disk). By default
    1 GiB, or a quarter of a disk of under 4 GiB."""
    database_disk: DirectoryPath | None = None
    """Any folder on PostgreSQL's disk. Without it, that disk has no reserve. `up` and the compose
    file set it for their own PostgreSQL."""
    json_bytes: PositiveInt = 64 * 2**10
    """The size of a request's body, where that is JSON."""
    unidentified_connections: PositiveInt = 1024
    """Connections to each port that have not yet shown a certificate or a token. It is lowered to
    a sixth of the limit on open files."""
    files_per_minute: PositiveInt = 120
    """Submissions that one sender may make, in each process. Dry runs are counted apart."""
    offer_workers: PositiveInt = 2
    """How many offers each process reads or judges at once."""
    offer_timeout_s: PositiveFloat = 120
    """How long reading or judging one offer may take. Past it, the submission is parked."""
    work_timeout_s: PositiveFloat = 1800
    """How long any other job of the pool may take, such as a table's check or an export."""
    worker_memory_bytes: PositiveInt = 2 * 2**30
    """How much memory one job of the pool may take."""
    delivery_attempts: PositiveInt = 3
    """How often an event is tried before it is parked."""
    sweep_after_s: PositiveFloat = 30
    """How long a submission may lack a verdict before its event is sent again."""
    installation_name: str | None = Field(None, max_length=100)
    """Who issues the constancias. By default, Ventanilla and the server's name."""
    event_source: str = Field("/ventanilla", pattern="^[!-~]{1,200}$")
    """The CloudEvents `source` of every event. Give each installation its own, such as
    `urn:ut:ventanilla:test`, before dispatch first reads from it."""
    filing_workers: PositiveInt = 2
    """How many tables each `filings` process checks at once."""
    scratch: DirectoryPath | None = None
    """Where tables lie while they are checked or exported. By default the system's temporary
    folder; `up` uses `scratch/` in its home, and empties it at each start."""
    table_upload_timeout_s: PositiveFloat = 3600
    """How long a table or a document may take to arrive."""
    table_bytes: PositiveInt = TableLimits.table_bytes
    """The size of a table, once unpacked."""
    table_workbook_bytes: PositiveInt = TableLimits.workbook_bytes
    """The size of a table's workbook, once unpacked."""
    table_line_bytes: PositiveInt = TableLimits.line_bytes
    """The length of a table's line."""
    table_series: PositiveInt = TableLimits.series
    """The series in a table with a time grid. Checking takes 12 KB for each."""
    table_rows: PositiveInt = TableLimits.rows
    """The rows in a table with no time grid."""
    table_findings_per_rule: PositiveInt = TableLimits.findings_per_rule
    """How many of a rule's findings a table's report lists. The counts stay true."""
    document_bytes: PositiveInt = TableLimits.document_bytes
    """The size of a contract copy or a diagram."""
    review_months: str = Field("1,4,7,10", pattern="^(?:0?[1-9]|1[0-2])(?:, ?(?:0?[1-9]|1[0-2]))*$")
    """The months in which the PNG is reviewed. PNG table 5 is owed for these."""
    sein_deadline_days: Annotated[int, Field(ge=0, le=365)] | None = None
    """Days after a month's end by which its SEIN tables are due. Without it, none is ever late."""
    energy_tolerance: Tolerance = Tolerances.energy
    """By how many percent two energies, flows or volumes may differ and be no discrepancy."""
    demand_tolerance: Tolerance = Tolerances.demand
    """The same, for a maximum demand."""
    money_tolerance: Tolerance = Tolerances.money
    """By how many soles the two sides of a transfer may differ."""
    price_tolerance: Tolerance = Tolerances.price
    """By how many percent a billed price may differ from its contract's."""
    amount_tolerance: Tolerance = Tolerances.amount
    """The same, for what is known only roughly: a bill, sales against purchases, an estimate."""
    far_tolerance: Annotated[Decimal, Field(ge=1)] = Tolerances.far
    """How many times off a price may be that is a formula, is indexed or is in dollars."""
    dollar: Annotated[Decimal, Field(gt=0)] = Tolerances.dollar
    """Soles to the dollar, for that rough comparison alone."""
    sunday_peak: bool = True
    """Whether 18:00 to 23:00 is peak on Sundays too."""
    holidays: Annotated[str, AfterValidator(_days)] = ""
    """Days with no peak, such as `2026-05-01,2026-07-28`."""

    @property
    def tolerances(self) -> Tolerances:
        readings = self.energy_tolerance, self.demand_tolerance, self.money_tolerance
        bills = self.price_tolerance, self.amount_tolerance, self.far_tolerance, self.dollar
        return Tolerances(*readings, *bills)

    @property
    def peak_hours(self) -> PeakHours:
        return PeakHours(self.sunday_peak, read_holidays(self.holidays))

    @property
    def table_limits(self) -> TableLimits:
        return TableLimits(
            self.table_bytes,
            self.table_workbook_bytes,
            self.document_bytes,
            self.table_line_bytes,
            self.table_series,
            self.table_rows,
            self.table_findings_per_rule,
        )

    @property
    def calendar(self) -> Calendar:
        return Calendar(tuple(map(int, self.review_months.split(","))), self.sein_deadline_days)

    @property
    def is_loopback(self) -> bool:
        return _is_loopback(self.host) and _is_loopback(self.bind or self.host)

    @property
    def listen_address(self) -> str:
        return self.bind or (self.host if _is_loopback(self.host) else "0.0.0.0")

    @property
    def public_host(self) -> str:
        return socket.getfqdn() if self.host in ("0.0.0.0", "::") else self.host

    @property
    def http_url(self) -> str:
        scheme = "http" if self.is_loopback and not self.proxy else "https"
        return f"{scheme}://{self._at(self.http_port)}"

    @property
    def intake_address(self) -> str:
        return self._at(self.intake_port)

    def _at(self, port: int) -> str:
        host = self.public_host
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def load_settings(**given: Any) -> Settings:
    """The environment's settings, under those of `given` that are not None."""
    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        raise BAD_SETTING(
            name=f"VENTANILLA_{first['loc'][0]}".upper(), cause=first["msg"]
        ) from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"

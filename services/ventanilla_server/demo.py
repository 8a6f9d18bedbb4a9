"""A small market to try things on. Its participants and their offers are invented."""

from collections.abc import AsyncIterator
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from uuid import UUID

from ventanilla import png
from ventanilla.errors import Problem
from ventanilla.files import write_privately
from ventanilla.osinergmin.months import Month
from ventanilla.png.balances import opening
from ventanilla.png.loading import loading
from ventanilla.png.table_files import read_bars
from ventanilla.siget.registry import Fact
from ventanilla_filings import observations, worker
from ventanilla_filings.queries import Wanted, filings
from ventanilla_filings.receiving import Receiver
from ventanilla_intake import gates
from ventanilla_intake import public as intake
from ventanilla_platform.runtime import Runtime
from ventanilla_prices import queries as prices
from ventanilla_registry import passwords, queries
from ventanilla_registry import public as registry
from ventanilla_registry.accounts import Registrar
from ventanilla_registry.credentials import Issuer
from ventanilla_registry.public import Role
from ventanilla_registry.timeline import ALWAYS
from ventanilla_server import demo_tables

PARTICIPANTS = {
    "G01": ("Hidroeléctrica de prueba", ["5NOV-U1", "GUAJ-U1"]),
    "G05": ("Geotérmica de prueba", ["AHUA-U1", "AHUA-U2"]),
    "D01": ("Distribuidora Central de prueba", ["NEJA-T1"]),
    "D03": ("Distribuidora Occidental de prueba", ["ACAJ-T1"]),
    "C01": ("Comercializadora de prueba", ["TEXT-P1"]),
}
# The retailer's point lies in D01's network, so D01 confirms what it may bid for.
_FACTS: dict[str, dict[Fact, str | None]] = {
    "5NOV-U1": {"direction": "injection", "max_mw": "100", "node": "5NOV"},
    "GUAJ-U1": {"direction": "injection", "max_mw": "20", "node": "GUAJ"},
    "AHUA-U1": {"direction": "injection", "max_mw": "35", "node": "AHUA"},
    "AHUA-U2": {"direction": "injection", "max_mw": "35", "node": "AHUA"},
    "NEJA-T1": {"direction": "withdrawal", "node": "NEJA"},
    "ACAJ-T1": {"direction": "withdrawal", "node": "ACAJ"},
    "TEXT-P1": {"direction": "withdrawal", "node": "NEJA", "host": "D01"},
}
USERS: dict[str, Role] = {
    "ut": "operator",
    "auditor": "auditor",
    "dispatch": "dispatch",
    "regulador": "regulator",
}
FILERS = demo_tables.COMPANIES

REAL_MARKET = Problem(
    "not-a-demo-home",
    es="Esta instalación ya tiene participantes o usuarios propios. Use otra carpeta para --demo.",
    en="This installation already has participants or users of its own. Use another folder for "
    "--demo.",
)

_INDICES = {"ppm": "20", "pemp": "17", "pemf": "14.5", "ppl": "24", "pelp": "20.5", "pelf": "16.4"}
_OBSERVATION = (
    "DNOR declara haber recibido S/ 900 menos. Explique la diferencia, o corrija la tabla."
)
_TIME_TO_TRY = timedelta(minutes=15)


class Example(NamedTuple):
    folder: Path
    day: date
    month: Month
    password: str


async def create(runtime: Runtime, folder: Path) -> Example:
    """Sets the demo up. At every start, its files are written anew for the next open day."""
    async with runtime.database.transaction() as connection:
        registrar = Registrar(connection, "demo")
        if not await queries.accounts(connection, limit=1):
            await _register(registrar)
        elif not folder.exists():
            raise REAL_MARKET()
        for name in (*PARTICIPANTS, *USERS, *FILERS):
            if await registrar.find(name):  # A demo of an earlier release has fewer.
                await Issuer(registrar, runtime).issue(name, folder / "credentials" / name)
        day = await intake.next_open_day(connection, _TIME_TO_TRY)
        closing_soon = await intake.next_open_day(connection)
        password = await _shared_password(registrar, folder / "password")
    if closing_soon < day:  # Else `status` and the console would show a day with no examples.
        await gates.close(runtime, closing_soon, "demo", "too near its gate to try")
    for template in (files(__package__) / "demo_files").iterdir():
        text = template.read_text(encoding="utf-8").format(day=day, later=day + timedelta(1))
        (folder / template.name).write_text(text, encoding="utf-8")
    month = Month.of(day - timedelta(days=3)).plus(-1)
    await _file_a_month(runtime, folder, month)
    await _load_prices(runtime, folder, month)
    await _regulate(runtime, folder, day, month)
    return Example(folder, day, month, password)


async def _shared_password(registrar: Registrar, file: Path) -> str:
    """The password of every demo account. It is invented for this home, and opens no other."""
    if not file.exists():
        password = passwords.invent()
        argon2 = passwords.hashed(password)
        for name in (*PARTICIPANTS, *USERS, *FILERS):
            await passwords.replace(registrar.connection, name, argon2)
        write_privately(file, password)
    return file.read_text()


async def _file_a_month(runtime: Runtime, folder: Path, month: Month) -> None:
    """Files the examples the way any filing goes, and decides each: no worker is running yet."""
    (folder / "peru").mkdir(exist_ok=True)
    examples = list(demo_tables.filed(month))
    named = {e.statement.name: e.data for e in examples if e.statement.name}
    named |= demo_tables.to_try(month)
    # A table with errors would stop the commands that analyse the whole folder.
    (folder / demo_tables.FAULTY).write_bytes(named.pop(demo_tables.FAULTY))
    for name, data in named.items():
        (folder / "peru" / name).write_bytes(data)
    (folder / demo_tables.METERS).mkdir(exist_ok=True)
    for name, data in demo_tables.to_import(month).items():
        (folder / name).write_bytes(data)
    for company, statement, data in examples:
        token = (folder / "credentials" / company / "token").read_text()
        async with runtime.database.connection() as connection:
            caller = await registry.authenticate(connection, token=token)
            wanted = Wanted(form=statement.form, first=statement.period, last=statement.period)
            if await filings(connection, caller, wanted, None, 1):
                continue
        receipt = await Receiver(runtime).receive(caller, statement, _whole(data))
        await worker.work_on(runtime, UUID(receipt["submission_id"]))


async def _load_prices(runtime: Runtime, folder: Path, month: Month) -> None:
    """Loads a quarter and a bar map, and adjusts the month, so its prices are weighted by days."""
    (folder / "trimestre.toml").write_bytes(quarter := demo_tables.quarter(month))
    (folder / "barras.csv").write_bytes(demo_tables.BAR_MAP)
    async with Registrar.acting(runtime.database, "demo") as registrar:
        loaded = await prices.tariffs(registrar.connection)
        if quarter.decode() not in loaded.loaded["quarters"]:
            await prices.load_quarter(registrar, loading(quarter, "es", loaded), quarter)
            loaded = await prices.tariffs(registrar.connection)
            found = png.adjust(**_INDICES, month=str(month), tariffs=loaded)
            await prices.load_indices(registrar, found)
        if not loaded.loaded["bar_maps"]:
            await prices.load_bar_map(registrar, read_bars(demo_tables.BAR_MAP, loaded), None)


async def _regulate(runtime: Runtime, folder: Path, day: date, month: Month) -> None:
    """Gives one distributor an opening balance, and the other an observation on its transfers."""
    token = (folder / "credentials" / "regulador" / "token").read_text()
    async with Registrar.acting(runtime.database, "regulador", "demo") as registrar:
        connection = registrar.connection
        if await prices.openings(connection, None):
            return
        await prices.open_balance(
            registrar, opening(demo_tables.NEIGHBOUR, str(month.plus(-1)), 12500)
        )
        caller = await registry.authenticate(connection, token=token)
        wanted = Wanted(demo_tables.DISTRIBUTOR, "png-3", str(month), str(month), in_force=True)
        for filing in await filings(connection, caller, wanted, None, 1):
            target, due = observations.on_a_filing(filing), day + timedelta(days=10)
            await observations.raise_on(connection, caller, target, _OBSERVATION, due)


async def _whole(data: bytes) -> AsyncIterator[bytes]:
    yield data


async def _register(registrar: Registrar) -> None:
    for code, (name, equipment) in PARTICIPANTS.items():
        await registrar.add_participant(code, equipment, name)
    for code, (_, equipment) in PARTICIPANTS.items():
        await registrar.describe(code, code, ALWAYS, {"expects": _FACTS[equipment[0]]["direction"]})
        for unit in equipment:
            await registrar.describe(code, unit, ALWAYS, _FACTS[unit])
    for name, role in USERS.items():
        await registrar.add_user(name, role)
    for company in FILERS:
        await registrar.add_user(company, "filer", company)

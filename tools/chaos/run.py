"""One run: start the cluster, break it while clients send, heal it, and read what it holds."""

import asyncio
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

from tools.chaos import aftermath, brokers
from tools.chaos.breaks import broken_source
from tools.chaos.clients import Clients
from tools.chaos.days import Calendar, Operator
from tools.chaos.desks import Desks
from tools.chaos.faults import Saboteur
from tools.chaos.followers import Followers
from tools.chaos.heavy import Heavy
from tools.chaos.history import History, Topics
from tools.chaos.people import OPERATOR, Api, enrol
from tools.chaos.plan import Planned, plan
from tools.chaos.wire import Wire
from tools.deployment import Deployment

_FAULTS_AT_ONCE = 3
_SETTINGS = {
    "VENTANILLA_SWEEP_AFTER_S": "10",
    "VENTANILLA_VERDICT_WAIT_S": "5",
    "VENTANILLA_FILES_PER_MINUTE": "1000",
    "VENTANILLA_UNDECIDED_BYTES_PER_SENDER": str(4 * 2**20),
    # The pool has low priority, and the whole cluster may be sharing two busy cores with it.
    "VENTANILLA_OFFER_TIMEOUT_S": "600",
}


@dataclass(frozen=True)
class Options:
    seed: int
    faults: int
    submissions: int
    broken: str | None = None
    is_light: bool = False

    def random(self, purpose: str) -> Random:
        return Random(f"{self.seed} {purpose}")


def run(options: Options, folder: Path) -> History:
    """The history is saved in `folder`, even if the run does not finish."""
    history, env = History(), dict(_SETTINGS)
    if options.broken:
        env["PYTHONPATH"] = broken_source(options.broken, folder / "source")
    try:
        _say("starting the cluster")
        with Deployment(folder / "cluster", env) as cluster:
            cluster.add_standby()
            asyncio.run(_run(options, cluster, folder / "credentials", history))
        history.quoted_in_logs = aftermath.prices_in_logs(cluster.logs)
    finally:
        history.save(folder / "history.json")
    return history


async def _run(options: Options, cluster: Deployment, folder: Path, history: History) -> None:
    loop, calendar = asyncio.get_running_loop(), Calendar()
    loop.set_default_executor(ThreadPoolExecutor(len(cluster.services)))
    loop.add_signal_handler(signal.SIGTERM, asyncio.current_task().cancel)
    people = await enrol(cluster, folder, calendar.profile)
    history.public_keys = (folder / OPERATOR / "receipts.pub").read_text()
    wire = Wire(cluster, people)
    async with Api.open(cluster, people) as api, asyncio.TaskGroup() as tasks:
        clients, saboteur = Clients(wire, api, calendar, history), Saboteur(cluster, wire, history)
        operator = Operator(api, calendar, history)
        restarting = tasks.create_task(saboteur.restart_whatever_exits())
        followers = Followers(api, history, options.random("followers"))
        following = tasks.create_task(followers.follow())
        heavy, desks = (
            Heavy(clients, options.random("heavy")),
            Desks(clients, options.random("desks")),
        )
        if not options.is_light:
            await heavy.prepare()
        await _storm(options, clients, heavy, desks, operator, saboteur)
        _say("healing")
        await aftermath.await_quiet(api, operator, history)
        _say("filing once more, behind a bad event")
        await saboteur.plant_garbage("offers.received")
        await clients.try_everything(options.random("calm"))
        await desks.try_everything()
        await operator.close_a_day()
        await aftermath.await_quiet(api, operator, history)
        history.healed_at = time.time()
        if not options.is_light:
            _say("filing beside a heavy sender")
            await _crowd_out(options, clients, heavy, operator)
            await aftermath.await_quiet(api, operator, history)
        _say("reading the ledger and the topics")
        await aftermath.read_ledger(api, history)
        followers.finish()
        await following
        records = await brokers.read_topics(cluster, to_the_end=True)
        history.topics.append(Topics(history.wiped_at, records))
        restarting.cancel()


async def _storm(
    options: Options,
    clients: Clients,
    heavy: Heavy,
    desks: Desks,
    operator: Operator,
    saboteur: Saboteur,
) -> None:
    """Faults are spread over the submissions, and clients go on until the last has ended."""
    faults_ended, days_closed = asyncio.Event(), asyncio.Event()
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(clients.keep_sending(options.random("clients"), days_closed))
        tasks.create_task(desks.keep_working(days_closed))
        if not options.is_light:
            tasks.create_task(heavy.keep_loading(faults_ended))
        closing = tasks.create_task(operator.close_days(options.random("days"), faults_ended))
        await _inflict_all(options, clients, saboteur)
        await _await_receipts(clients, options.submissions)
        faults_ended.set()
        await closing
        days_closed.set()


async def _crowd_out(options: Options, clients: Clients, heavy: Heavy, operator: Operator) -> None:
    """Every load with no fault to excuse a wait. The day closes on all that its sender can send."""
    loads_ended = asyncio.Event()
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(clients.stand_by(options.random("bystanders"), loads_ended))
        await heavy.do_everything()
        await operator.close_a_day()
        loads_ended.set()


async def _inflict_all(options: Options, clients: Clients, saboteur: Saboteur) -> None:
    room = asyncio.Semaphore(_FAULTS_AT_ONCE)
    async with asyncio.TaskGroup() as tasks:
        for number, fault in enumerate(plan(options.random("faults"), options.faults), 1):
            await _await_receipts(clients, options.submissions * number // (options.faults + 1))
            await room.acquire()
            _say(f"{len(clients.receipted):>6} receipts; fault {number}: {_described(fault)}")
            tasks.create_task(saboteur.inflict(fault)).add_done_callback(lambda _: room.release())
            await asyncio.sleep(1)


async def _await_receipts(clients: Clients, count: int) -> None:
    """Raises `TimeoutError` if the counter has stopped giving any."""
    while (given := len(clients.receipted)) < count:
        async with asyncio.timeout(180):
            while len(clients.receipted) == given:
                await asyncio.sleep(0.05)


def _described(fault: Planned) -> str:
    held = f" for {fault.hold_s:.0f} s" if fault.kind == "freeze" else ""
    return f"{fault.kind} {fault.target}{held}"


def _say(text: str) -> None:
    print(time.strftime("%H:%M:%S"), text, file=sys.stderr, flush=True)

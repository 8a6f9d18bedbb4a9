"""Which faults a seed gives, and in what order."""

from dataclasses import dataclass
from random import Random

from tools.chaos.brokers import BROKERS

SERVICES = (
    "proxy",
    "web",
    "intake-1",
    "intake-2",
    "validator-1",
    "validator-2",
    "ledger",
    "filings",
    "relay",
)

# A short run gets as many of these as it has room for.
_FIRST = (
    ("wipe", "all brokers"),
    ("kill", "postgres"),
    ("kill", "intake-1"),
    ("freeze", "ledger"),
    ("promote", "absent standby"),
    ("promote", "standby"),
    ("cut", "sessions"),
    ("kill", "relay"),
    ("kill", "leading broker"),
    ("cut", "clients"),
    ("freeze", "intake-2"),
    ("kill", "validator-1"),
)
_WEIGHTS = {
    **{("kill", service): 6 for service in SERVICES},
    **{("freeze", service): 6 for service in SERVICES},
    **{("restart", service): 1 for service in SERVICES},
    **{("freeze", broker): 2 for broker in BROKERS},
    ("kill", "leading broker"): 5,
    ("restart", "all brokers"): 1,
    ("wipe", "all brokers"): 1,
    ("kill", "postgres"): 4,
    ("freeze", "postgres"): 4,
    ("restart", "postgres"): 4,
    ("kill", "standby"): 2,
    ("promote", "standby"): 2,
    ("promote", "absent standby"): 1,
    ("cut", "clients"): 10,
    ("cut", "sessions"): 10,
    ("garbage", "offers.received"): 2,
    ("garbage", "offers.validated"): 2,
}
# Longer than a consumer's session, and than an idle transaction may hold the gate's lock.
_LONG_FREEZE_S = 12


@dataclass(frozen=True)
class Planned:
    kind: str
    target: str
    hold_s: float


def plan(random: Random, count: int) -> list[Planned]:
    """Every fault comes once before any comes twice."""
    others = [fault for fault in _WEIGHTS if fault not in _FIRST]
    chosen = [*_FIRST, *random.sample(others, len(others))][:count]
    chosen += random.choices(list(_WEIGHTS), list(_WEIGHTS.values()), k=count - len(chosen))
    random.shuffle(chosen)
    return [Planned(kind, target, _hold_s(random, kind)) for kind, target in chosen]


def _hold_s(random: Random, kind: str) -> float:
    if kind == "freeze":
        return _LONG_FREEZE_S if random.random() < 0.2 else random.uniform(1, 6)
    return random.uniform(0, 2)

"""A running market as its monitoring sees it: metrics, readiness and logs."""

import json
import os
import signal
from contextlib import contextmanager, suppress

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from tests.support.command import eventually


def health_of(market, service, path):
    """With no broker, every service is in the web process."""
    url = market.endpoints["http"]
    if market.endpoints["kafka"]:
        ports = json.loads((market.home / "ports.json").read_text())
        url = f"http://127.0.0.1:{ports[f'{service}_health']}"
    return httpx.get(url + path, trust_env=False, timeout=90)


def samples_of(market, service="web"):
    """From a scrape in which every probe worked."""

    def scrape():
        families = text_string_to_metric_families(health_of(market, service, "/metrics").text)
        samples = [sample for family in families for sample in family.samples]
        return all(s.value for s in samples if s.name == "ventanilla_probe_success") and samples

    return eventually(scrape)


def metric(market, service, name, **labels):
    """None if it is not served."""
    for sample in samples_of(market, service):
        if sample.name == f"ventanilla_{name}" and sample.labels == labels:
            return sample.value
    return None


def log_lines(market, **members):
    lines = []
    for line in market.logs.splitlines():
        with suppress(ValueError):
            lines += [json.loads(line)] if line.startswith("{") else []
    return [line for line in lines if members.items() <= line.items()]


@contextmanager
def unsupervised(market):
    """Whatever dies in the block stays dead until its end."""
    os.kill(market.process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(market.process.pid, signal.SIGCONT)


def await_exit(pid):
    """The wait status of a process whose parent is not looking."""
    eventually(lambda: psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    with open(f"/proc/{pid}/stat") as stat:  # noqa: PTH123
        return int(stat.read().split()[-1])

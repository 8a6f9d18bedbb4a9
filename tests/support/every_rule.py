"""With `--every-rule`, a run fails unless each rule fired in a passing test that names its code."""

import re

import httpx
import pytest

from tests.support.modules import declared_values, strings_in
from ventanilla.findings import RULES, Rule

_fired, _tested = set(), set()


def pytest_addoption(parser):
    parser.addoption("--every-rule", action="store_true", help=__doc__)


def pytest_configure():
    """A rule fires in this process, or on a server whose answer a test then reads."""
    make_finding, read_json = Rule.at, httpx.Response.json

    def at(rule, /, *place, **params):
        _fired.add(rule.code)
        return make_finding(rule, *place, **params)

    def json(response, **options):
        _fired.update(re.findall(r'"code": ?"([a-z0-9-]+)"', response.text))
        return read_json(response, **options)

    Rule.at, httpx.Response.json = at, json


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """A report's properties reach the main process, wherever its test ran."""
    _fired.clear()
    outcome = yield
    item.user_properties.append(("rules", sorted(_fired and _fired & strings_in(item.path))))
    return outcome


def pytest_runtest_logreport(report):
    if report.when == "call" and report.passed:
        _tested.update(dict(report.user_properties)["rules"])


def pytest_sessionfinish(session):
    if session.config.getoption("--every-rule") and not hasattr(session.config, "workerinput"):
        declared_values()
        if untested := sorted(RULES.keys() - _tested):
            print(f"\nNo passing test both names these rules and makes them fire: {untested}")
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

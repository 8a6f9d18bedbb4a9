"""No command, flag, route, JSON key, code, Python name or protobuf field may disappear."""

from unittest import mock

import pytest

from tests.compatibility.records import breaks, recorded
from tests.compatibility.surface import surface
from ventanilla import siget
from ventanilla.findings import RULES
from ventanilla_cli.commands import app


@pytest.fixture(scope="module")
def now():
    return surface()


def test_nothing_that_was_released_is_gone_or_asks_for_more(now):
    assert list(breaks(recorded(), now)) == []


def test_what_is_new_is_on_record(now):
    assert list(breaks(now, recorded())) == [], "run `make surface`"


def test_the_guard_notices_each_kind_of_loss(now):
    def write(offer, style):
        pass

    check = app.commands["check"]
    with (
        mock.patch.object(check, "params", [p for p in check.params if "--faults" not in p.opts]),
        mock.patch.object(app, "commands", dict(app.commands)),
        mock.patch.dict(RULES),
        mock.patch.object(siget, "write", write),
        mock.patch("ventanilla_web.app.health.router.routes", []),
        mock.patch.object(check, "callback", side_effect=lambda **_: print("{}")),
    ):
        del app.commands["verify"], RULES["prices-fall"]
        found = set(breaks(now, surface()))
    assert found >= {
        "command ventanilla verify is gone",
        "command ventanilla check has lost --faults",
        "finding prices-fall is gone",
        "python siget.write() now needs style",
        "route GET /healthz is gone",
        "json check an offer has lost .findings.code",
    }

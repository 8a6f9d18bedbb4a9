"""A command that the server does not allow to a role."""

import pytest

from tests.support.command import ventanilla


@pytest.mark.parametrize("command", ["obligations", "png balance", "discrepancies"])
def test_a_wrong_role_is_a_wrong_call(embedded_market, command):
    done = ventanilla(*command.split(), "--credentials", embedded_market.dispatch.folder)
    assert (done.returncode, "may not do this" in done.stderr) == (2, True)

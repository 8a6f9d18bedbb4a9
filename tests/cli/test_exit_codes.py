"""What a command exits with when the server refuses it."""

import pytest

from ventanilla.client.failures import refusal
from ventanilla_cli.terminal import Exit, exit_code


@pytest.mark.parametrize("status", [400, 403, 404, 405, 415])
def test_a_call_that_the_server_finds_wrong_exits_with_2(status):
    assert exit_code(refusal("code", "message", False, status)) == Exit.WRONG_CALL


@pytest.mark.parametrize("status", [401, 408, 409, 429, 500, 503])
def test_a_sound_call_that_gets_no_verdict_exits_with_3(status):
    assert exit_code(refusal("code", "message", False, status)) == Exit.NO_ANSWER

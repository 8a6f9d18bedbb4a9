import socket
import stat
from pathlib import Path

import pytest

from tests.local.helpers import another_up, failure_of
from ventanilla_server.local.home import Home


def claim(home):
    with home.claim():
        pass


def listening_on(port):
    return socket.create_server(("127.0.0.1", port))


class TestClaim:
    def test_a_new_home_is_private(self, home):
        claim(home)
        assert stat.S_IMODE(home.path.stat().st_mode) == 0o700

    def test_a_relative_path_is_made_absolute(self):
        assert Home(Path("here")).path == Path.cwd() / "here"

    def test_a_home_is_claimed_only_while_the_claim_lasts(self, home):
        with home.claim():
            assert Home(home.path).is_claimed()
        assert not home.is_claimed()

    def test_asking_about_a_home_does_not_create_it(self, home):
        assert not home.is_claimed()
        assert not home.path.exists()

    def test_a_second_up_is_refused_until_the_first_dies(self, home):
        with another_up(home, "pass") as up:
            code, message = failure_of(claim, home)
            up.kill()
        assert code == "home-in-use"
        assert str(home.path) in message
        claim(home)

    def test_a_path_that_cannot_be_a_folder_is_a_plain_error(self, tmp_path):
        (tmp_path / "file").touch()
        code, _ = failure_of(claim, Home(tmp_path / "file" / "home"))
        assert code == "home-unwritable"


class TestPorts:
    def test_a_name_keeps_its_port_from_one_run_to_the_next(self, home):
        assert home.port("web") == Home(home.path).port("web")

    def test_a_name_moves_if_its_last_port_was_taken(self, home):
        last = home.port("web")
        with listening_on(last):
            assert Home(home.path).port("web") != last

    def test_chosen_ports_differ_and_lie_below_the_ephemeral_range(self, home, monkeypatch):
        monkeypatch.setattr("ventanilla_server.local.ports.QUIET_PORTS", range(14000, 14030))
        assert len({Home(home.path).port(f"service-{number}") for number in range(20)}) == 20
        monkeypatch.undo()
        assert 1024 <= home.port("web") < 32768

    def test_a_busy_port_is_named(self, home):
        with listening_on(0) as server:
            port = server.getsockname()[1]
            code, message = failure_of(home.port, "web", port)
        assert code == "port-busy"
        assert str(port) in message

    def test_two_names_cannot_ask_for_one_port(self, home):
        code, _ = failure_of(home.port, "intake", home.port("web"))
        assert code == "port-busy"

    def test_a_port_may_be_taken_from_the_name_that_had_it_last_run(self, home):
        port = home.port("web")
        next_run = Home(home.path)
        assert next_run.port("intake", port) == port
        assert next_run.port("web") != port

    def test_a_port_in_time_wait_is_free(self, home):
        port = home.port("web")
        with listening_on(port) as server, socket.create_connection(("127.0.0.1", port)) as client:
            server.accept()[0].close()
            assert client.recv(1) == b""
        assert home.port("web", port) == port

    @pytest.mark.parametrize("port", [-1, 70000])
    def test_an_impossible_port_is_a_plain_error(self, home, port):
        code, _ = failure_of(home.port, "web", port)
        assert code == "cannot-listen"

    def test_a_damaged_record_of_ports_is_forgotten(self, home):
        home.port("web")
        (home.path / "ports.json").write_text("{")
        assert home.port("web") == Home(home.path).port("web")

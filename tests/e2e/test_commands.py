"""The participant's and the operator's commands, and the Python client, against a real server."""

import json
import shutil
import socket
import threading
from contextlib import suppress

import pytest

from tests.support.command import succeeds, ventanilla
from tests.support.offers import OFFERS, contract_file, simple_offer
from tests.support.workbooks import workbook
from ventanilla.client import Client
from ventanilla.errors import ServerError
from ventanilla_server.local import ports


class Desk:
    """A participant at a terminal."""

    def __init__(self, market, folder):
        self.person, self.day, self.folder = market.participant(), market.new_day(), folder
        self.code = self.person.code

    def save(self, data, name="offer.txt"):
        (self.folder / name).write_bytes(data)
        return name

    def run(self, *arguments):
        return ventanilla(*arguments, "--credentials", self.person.folder, cwd=self.folder)

    def submit(self, data, *arguments):
        return self.run("submit", self.save(data), *arguments)

    def pointed_at(self, **addresses):
        folder = shutil.copytree(self.person.folder, self.folder / "moved")
        server = json.loads((folder / "server.json").read_text())
        (folder / "server.json").write_text(json.dumps(server | addresses))
        return folder


@pytest.fixture
def desk(embedded_market, tmp_path):
    return Desk(embedded_market, tmp_path)


def test_submit_keeps_a_receipt_that_verifies(market, tmp_path):
    desk = Desk(market, tmp_path)
    done = desk.submit(simple_offer(desk.code, desk.day))
    assert (done.returncode, "version 1 is in force" in done.stdout) == (0, True)
    [kept] = (desk.person.folder / "receipts").iterdir()
    assert str(kept) in done.stdout
    succeeds("verify", kept, tmp_path / "offer.txt", "--key", desk.person.folder / "receipts.pub")


def test_a_rejection_is_shown_in_place_in_the_users_language(desk):
    desk.person.send(simple_offer(desk.code, desk.day))
    done = desk.submit(simple_offer(desk.code, desk.day, unit="U9"), "--lang", "es")
    assert done.returncode == 1
    assert all(
        text in done.stdout
        for text in ("no está registrado", "| ^^\n", "sigue vigente la versión 1")
    )


def test_two_files_for_one_key_send_nothing(desk):
    names = [desk.save(simple_offer(desk.code, desk.day, price), f"{price}.txt") for price in "12"]
    done = desk.run("submit", *names)
    assert (done.returncode, "1.txt and 2.txt are the same filing" in done.stderr) == (2, True)
    assert desk.person.items("/v1/submissions") == []


def test_dropping_equipment_needs_allow_drop(desk):
    desk.person.send(simple_offer(desk.code, desk.day, unit="U2"))
    data = simple_offer(desk.code, desk.day, unit="U1")
    refused, rehearsed = desk.submit(data), desk.submit(data, "--dry-run")
    assert (refused.returncode, "has U2" in refused.stderr, rehearsed.returncode) == (2, True, 0)
    assert len(desk.person.items("/v1/submissions")) == 1
    assert json.loads(desk.submit(data, "--allow-drop", "--json").stdout)["verdict"]["version"] == 2


def test_a_workbook_is_sent_as_clean_text_and_its_faults_shown_by_cell(desk):
    def book(unit):
        header = [
            "[IDENTIFICACION]",
            "INYECCION",
            desk.code,
            desk.day.day,
            desk.day.month,
            desk.day.year,
        ]
        rows = [["Oferta"], [], *([value] for value in header), [OFFERS]]
        return desk.save(workbook([*rows, [unit, "00:00", "24:00", 0, 20, 70.8]]), "offer.xlsx")

    assert "offer.xlsx, sheet 'Sheet', cell A10" in desk.run("submit", book("U9")).stdout
    answer = json.loads(desk.run("submit", book("U1"), "--json").stdout)
    stored = desk.person.http.get(f"/v1/submissions/{answer['receipt']['submission_id']}/file")
    assert stored.content == simple_offer(desk.code, desk.day)
    desk.save(json.dumps(answer).encode(), "answer.json")
    succeeds(
        "verify",
        "answer.json",
        "offer.xlsx",
        "--key",
        desk.person.folder / "receipts.pub",
        cwd=desk.folder,
    )


def test_a_holiday_weekend_is_one_command(desk, embedded_market):
    desk.person.send(simple_offer(desk.code, desk.day, "12.34"))
    days = [embedded_market.new_day() for _ in range(3)]
    assert desk.run("copy", desk.day, f"{days[0]}..{days[2]}").returncode == 0
    [original] = desk.person.in_force(desk.day)
    assert [[o["offers"] for o in desk.person.in_force(day)] for day in days] == [
        [original["offers"]]
    ] * 3


def test_status_diff_and_withdraw_follow_a_days_offer(desk):
    for mw in ("50", "55"):
        desk.person.send(contract_file(desk.code, desk.day, f"06:00 18:00 {mw} D01"))

    status = " ".join(desk.run("status", desk.day).stdout.split())
    assert all(
        text in status
        for text in ("min left", "injection accepted v2", "06:00-18:00 55 - 0 one-sided")
    )
    assert "power: 50 → 55" in desk.run("diff", desk.day).stdout
    assert "nothing is in force" in desk.run("withdraw", desk.day).stdout
    assert "No offer of" in desk.run("withdraw", "2030-01-01").stderr
    assert "power: 55 → 50" in desk.run("diff", desk.day, "--old=2", "--new=1").stdout
    assert json.loads(desk.run("status", "--json").stdout)["state"] == "open"


def test_the_operator_runs_a_day_from_the_terminal(desk, embedded_market):
    def as_operator(*arguments):
        return succeeds(
            *arguments, "--credentials", embedded_market.operator.folder, cwd=desk.folder
        )

    name = desk.save(simple_offer(desk.code, desk.day))
    as_operator("submit", name, "--on-behalf-of", desk.code, "--reason", "line down")
    assert f"{desk.day} 01:30:00" in as_operator(
        "day", "extend", desk.day, f"--until={desk.day} 01:30", "--reason=x"
    )
    assert desk.run("day", "close", desk.day, "--reason=x").stderr.startswith(
        "error: The role participant"
    )
    assert "sealed" in as_operator("day", "close", desk.day, "--reason=x")
    assert "published" in as_operator("day", "publish", desk.day, "--reason=x")
    assert as_operator("day", "export", desk.day).splitlines()[-1].endswith("U1,0,24,1,20,70.80")
    assert "line down" in embedded_market.admin("log")


def test_the_registry_loads_from_a_spreadsheet_with_credentials(desk, embedded_market):
    desk.save(b"participante;equipo\nNUEVO;N1\nNUEVO;N2\n", "registry.csv")
    said = embedded_market.admin(
        "load", "registry", desk.folder / "registry.csv", "--out", desk.folder
    )
    assert said == "New participants: 1. New equipment: 2.\n"
    assert Client(desk.folder / "NUEVO").submit(simple_offer("NUEVO", desk.day, unit="N2")).accepted
    assert "N1, N2" in embedded_market.admin("list")


def test_credentials_that_cannot_be_written_register_nobody(desk, embedded_market):
    add = ("admin", "add-participant", "HALF", "--home", embedded_market.home, "--out")
    assert "already holds the credentials" in ventanilla(*add, desk.person.folder).stderr
    succeeds(*add, desk.folder / "half")
    assert (desk.folder / "half/key.pem").stat().st_mode & 0o077 == 0


class TestTheClient:
    def test_a_server_that_is_not_there_is_a_plain_error(self, desk):
        nowhere = desk.pointed_at(intake=f"127.0.0.1:{ports.pick_free('127.0.0.1', ())}")
        with pytest.raises(ServerError, match="No answer came from"):
            Client(nowhere, patience_s=0.3).submit(simple_offer(desk.code, desk.day))

    def test_submit_still_files_when_only_the_api_is_down(self, desk):
        folder = desk.pointed_at(http=f"http://127.0.0.1:{ports.pick_free('127.0.0.1', ())}")
        desk.save(simple_offer(desk.code, desk.day))
        done = ventanilla("submit", desk.folder / "offer.txt", "--credentials", folder)
        assert (done.returncode, "Could not compare" in done.stderr) == (0, True)

    def test_a_lost_answer_is_retried_without_filing_twice(self, desk, embedded_market):
        """The file is a rejected one, so only the client's key can tell that it is a retry."""
        host, port = embedded_market.endpoints["intake"].split(":")
        listener, connections = socket.create_server(("127.0.0.1", 0)), []

        def pump(source, target, loses_the_answer):
            with suppress(OSError):
                while (data := source.recv(65536)) and not (loses_the_answer and is_stored()):
                    target.sendall(data)
            with suppress(OSError):
                target.shutdown(socket.SHUT_RDWR)

        def is_stored():
            return bool(desk.person.items("/v1/submissions"))

        def proxy():
            for is_first in (True, False):
                client, server = listener.accept()[0], socket.create_connection((host, int(port)))
                connections.append(client)
                for way in ((client, server, False), (server, client, is_first)):
                    threading.Thread(target=pump, args=way, daemon=True).start()

        with listener:
            threading.Thread(target=proxy, daemon=True).start()
            folder = desk.pointed_at(intake=f"127.0.0.1:{listener.getsockname()[1]}")
            answer = Client(folder).submit(simple_offer(desk.code, desk.day, "bad"))

        assert (len(connections), answer.verdict["verdict"]) == (2, "rejected")
        assert [a["receipt"] for a in desk.person.items("/v1/submissions")] == [answer.receipt]

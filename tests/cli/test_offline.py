"""check, convert, diff and verify, as whole processes."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import click
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tests.support.command import ROOT, succeeds, ventanilla
from tests.support.offers import OFFERS, Raw, offer_file
from tests.support.workbooks import HEADER, workbook
from ventanilla import receipts
from ventanilla_cli import spanish

CASES = ROOT / "tests/siget/cases"


def checked(tmp_path, data, name="offer.txt"):
    (tmp_path / name).write_bytes(data)
    return ventanilla("check", name, cwd=tmp_path).stdout


class TestCheck:
    def test_a_fault_is_shown_under_a_ruler_with_a_caret(self):
        done = ventanilla("check", "three-decimals.txt", cwd=CASES)
        assert done.returncode == 1
        assert done.stdout.startswith(
            "error[too-many-decimals]: '70.805' has more than two decimals. "
            "Round it, for example to 70.81.\n"
            " --> three-decimals.txt:8:61\n"
            "  | |1..........|13.........|25.........|37.........|49.........|61...\n"
            "8 | 5NOV-U1     00:00       24:00       0           20          70.805\n"
            "  |                                                             ^^^^^^\n"
            "  = SIGET 21-E-2006, 3.3.1 A\n"
        )
        assert "three-decimals.txt: rejected (1 error, 1 warning)\nNot checked here" in done.stdout

    @pytest.mark.parametrize(
        "row",
        ["U1 00:00 24:00 0" + " 5 50" * 20 + " 5 oops 5 60", Raw("U1\t00:00\t24:00\t0\t5\toops")],
    )
    def test_the_caret_stays_under_the_value_on_a_long_or_tabbed_line(self, tmp_path, row):
        lines = checked(tmp_path, offer_file(OFFERS, row)).splitlines()
        caret = next(n for n, line in enumerate(lines) if "^" in line)
        assert lines[caret - 1].index("oops") == lines[caret].index("^^^^")
        assert len(lines[caret - 1]) <= 100

    def test_a_workbooks_fault_is_named_by_its_cell(self, tmp_path):
        data = workbook([*HEADER, [OFFERS], ["U1", "00:00", "24:00", 0, 5, "oops"]])
        assert "--> offer.xlsx, sheet 'Sheet', cell F8" in checked(tmp_path, data, "offer.xlsx")

    def test_a_files_control_characters_never_reach_the_terminal(self, tmp_path):
        shown = checked(tmp_path, offer_file(OFFERS, "\x1b[2J\x07 00:00 24:00 0"))
        assert "\\x1b" in shown and "\x1b" not in shown and "\x07" not in shown

    def test_many_repeats_are_summed_up(self, tmp_path):
        shown = checked(tmp_path, offer_file(OFFERS, *["U1 25:00 24:00 0"] * 12))
        assert shown.count("error[bad-time]") == 10
        assert "2 more, on lines 18, 19" in shown

    def test_each_file_gets_a_line_of_json_and_the_worst_sets_the_exit_code(self):
        done = ventanilla(
            "check", "injection.txt", "absent.txt", "hour-25.txt", "--json", cwd=CASES
        )
        good, bad = map(json.loads, done.stdout.splitlines())
        assert (done.returncode, good["verdict"], bad["file"]) == (2, "accepted", "hour-25.txt")
        assert bad["findings"][0].items() >= {"line": 8, "column": 25, "field": "end"}.items()
        assert (
            done.stderr == "error: Could not read absent.txt: it does not exist. Check the path.\n"
        )

    def test_spanish_is_the_default_and_lang_may_stand_anywhere(self):
        neutral = {"VENTANILLA_LANG": "", "LC_ALL": "C.UTF-8"}
        assert "aceptado" in succeeds("check", CASES / "injection.txt", env=neutral)
        assert "accepted" in succeeds("--lang=en", "check", CASES / "injection.txt", env=neutral)
        assert "Revisa ofertas" in succeeds("check", "--help", "--lang", "es")

    def test_a_profile_applies_offline(self, tmp_path):
        (tmp_path / "profile.toml").write_text("price_cap = 100\r\n", encoding="utf-8-sig")
        for flag in (f"--profile={tmp_path / 'profile.toml'}", f"--credentials={tmp_path}"):
            assert "price-above-cap" in ventanilla("check", CASES / "injection.txt", flag).stdout


class TestConvert:
    def test_clean_text_is_the_regulations(self):
        converted = succeeds("convert", CASES / "excel-tabs.txt", "--to", "txt", text=False)
        assert converted == (CASES / "injection.txt").read_bytes()

    def test_a_rejected_file_writes_nothing(self, tmp_path):
        done = ventanilla("convert", CASES / "hour-25.txt", "--to=json", "-o", tmp_path / "out")
        assert (done.returncode, done.stdout, (tmp_path / "out").exists()) == (1, "", False)
        assert "bad-time" in done.stderr


def test_diff_compares_two_files():
    assert succeeds("diff", "injection.txt", "falling-prices.txt", cwd=CASES) == (
        "[OFERTAS DE OPORTUNIDAD]\n  5NOV-U1, 00:00-18:00\n    price #2: 95.00 → 60.00\n"
    )


class TestVerify:
    @pytest.fixture
    def verify(self, tmp_path):
        key = Ed25519PrivateKey.generate()
        public = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
        (tmp_path / "key").write_bytes(public)
        (tmp_path / "file").write_bytes(b"")
        self.receipt = receipts.sign(
            {
                "type": "receipt",
                "submission_id": "1",
                "sender": "G01",
                "reason": "avería",
                "received_at": "2026-03-14T09:00:00-06:00",
                "sha256": receipts.sha256(b""),
            },
            key,
        )

        def run(saved, *arguments, encoding="utf-8"):
            (tmp_path / "receipt").write_text(saved, encoding=encoding)
            return ventanilla("verify", "receipt", *arguments, "--key", "key", cwd=tmp_path)

        return run

    def test_a_receipt_verifies_however_it_was_saved(self, verify):
        two_lines = json.dumps({"receipt": self.receipt}) + '\n{"verdict": null}\n'
        assert verify(json.dumps(self.receipt, indent=2), "file", encoding="utf-16").returncode == 0
        assert "received at 2026-03-14 09:00:00" in verify(two_lines).stdout

    def test_a_file_may_have_been_ended_by_its_own_last_line(self, verify, tmp_path):
        (tmp_path / "file").write_bytes(b"\n[FIN]\r\n")
        assert verify(json.dumps(self.receipt), "file").returncode == 0

    def test_any_change_fails(self, verify):
        saved = json.dumps(self.receipt)
        for text, arguments, says in [
            (saved.replace("09:00", "08:00"), (), "was changed"),
            (saved.replace("{", '{"sender": "G05", '), (), "was changed"),
            (json.dumps(self.receipt | {"note": "paid"}), (), "was changed"),
            (json.dumps(self.receipt | {"key_id": "other"}), (), "not among those that are known"),
            (saved, ("key",), "not for this file"),
            ("[]", (), "no receipt, seal or constancia"),
        ]:
            done = verify(text, *arguments)
            assert (done.returncode, says in done.stderr) == (1, True), done.stderr


def test_a_participants_commands_import_no_server_and_nothing_posix(tmp_path):
    barred = (
        "asyncpg aiokafka fastapi uvicorn pydantic polars psutil rattler fcntl pwd grp resource"
    )
    barred += " termios ventanilla_platform ventanilla_server.local ventanilla_cli.server"
    program = f"""
import sys
sys.modules.update(dict.fromkeys({barred.split()}))
import ventanilla.client, ventanilla.receipts, ventanilla_cli.sending.offers
from ventanilla_cli.main import main
main()
"""
    command = [sys.executable, "-c", program, "check", CASES / "injection.txt"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


def test_every_translated_message_is_one_that_click_has():
    sources = (ast.parse(file.read_text()) for file in Path(click.__file__).parent.glob("*.py"))
    texts = {n.value for tree in sources for n in ast.walk(tree) if isinstance(n, ast.Constant)}
    assert spanish.MESSAGES.keys() - texts == set()


def test_a_wrong_call_is_explained_in_spanish():
    done = ventanilla("convert", "oferta.txt", "--lang", "es")
    assert (done.returncode, "Falta la opción '--to'" in done.stderr) == (2, True)


class TestOnWindows:
    """It is imitated: Click is told that it is there, and the output has its code page."""

    def test_a_pattern_is_expanded(self, tmp_path):
        for name in ("a.txt", "b.txt"):
            (tmp_path / name).write_bytes(offer_file(OFFERS, "U1 00:00 24:00 0 20 70.80"))
        script = """if True:
            import click.core, os, types
            click.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
            from ventanilla_cli.main import main
            main()"""
        command = [sys.executable, "-c", script, "check", "*.txt", "--lang", "en"]
        assert b"Accepted: 2." in subprocess.check_output(command, cwd=tmp_path)

    def test_a_sign_that_the_console_lacks_is_spelt_in_ascii(self, tmp_path):
        for name, price in (("a.txt", "70.80"), ("b.txt", "71.00")):
            (tmp_path / name).write_bytes(offer_file(OFFERS, f"U1 00:00 24:00 0 20 {price}"))
        env = {"PYTHONIOENCODING": "cp1252"}
        printed = ventanilla("diff", "a.txt", "b.txt", env=env, cwd=tmp_path, text=False).stdout
        assert b"70.80 -> 71.00" in printed


def test_csv_for_excel_has_a_byte_order_mark(tmp_path):
    (tmp_path / "a.txt").write_bytes(offer_file(OFFERS, "U1 00:00 24:00 0 20 70.80"))
    plain, for_excel = (
        succeeds("convert", "a.txt", "--to=csv", *flag, cwd=tmp_path) for flag in ([], ["--excel"])
    )
    assert for_excel == f"\ufeff{plain}"


def test_checking_an_offer_loads_no_heavy_library(tmp_path):
    """Each would add a good part to the time that the command takes."""
    (file := tmp_path / "offer.txt").write_bytes(offer_file(OFFERS, "U1 00:00 24:00 0 20 70.80"))
    command = [sys.executable, "-X", "importtime", "-m", "ventanilla_cli", "check", file]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split()[-1].partition(".")[0] for line in said.splitlines()}
    assert "click" in loaded
    assert loaded.isdisjoint({"httpx", "polars", "numpy", "google", "cryptography", "asyncpg"})

"""A month's folder, corrections that drop rows, and what changed between versions."""

import io
import json
import zipfile

import pytest

from tests.support.command import at_a_terminal, succeeds, ventanilla
from tests.support.meters import OPTIONS, export
from tests.support.offers import codes
from tests.support.tables import PDF, row, table
from ventanilla.client import Client


@pytest.fixture
def filer(embedded_market):
    return embedded_market.user("filer")


def transfers(filer, *days, amount="10"):
    return table(
        *(row("png-3", company=filer.company, day=f"201507{d}", amount=amount) for d in days)
    )


class TestAFolder:
    @pytest.fixture
    def month(self, filer, tmp_path):
        contract = f"{filer.company}_EEPS_20110825"
        files = {
            "a.txt": table(row("png-1", company=filer.company, contract=contract)),
            "leeme.txt": b"Hola",
            "z.txt": transfers(filer, 15),
            "sein/HLAG0409.TXT": b"200409|1|x",
            f"sein/copias/{contract}.pdf": PDF,
        }
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(data)
        return lambda *more: ventanilla(
            "submit", ".", "--credentials", filer.folder, *more, cwd=tmp_path
        )

    def test_an_unknown_file_stops_no_other_and_a_subfolder_is_named(self, filer, month):
        done = month()
        assert [line.split()[:2] for line in done.stdout.splitlines()[-5:-1]] == [
            ["z.txt", "accepted"],
            ["a.txt", "rejected"],
            ["leeme.txt", "error"],
            ["sein", "left"],
        ]
        assert done.stdout.endswith(
            "use --recursive\nAccepted: 1. Rejected: 1. Not read: 1. Left out: 1.\n"
        )
        assert (done.returncode, len(filer.items("/v1/filings"))) == (2, 2)

    def test_what_is_cited_goes_first_from_any_depth(self, filer, month):
        assert month("--recursive").stdout.endswith("Accepted: 3. Rejected: 1. Not read: 1.\n")
        assert filer.items("/v1/filings")[0]["verdict"]["form"] == "png-contract"

    def test_credentials_inside_it_are_never_sent(self, embedded_market, tmp_path):
        (tmp_path / "oferta.txt").write_text("x")
        keys = embedded_market.participant().folder.rename(tmp_path / "keys")
        done = ventanilla("submit", tmp_path, "-r", "--credentials", keys)
        assert done.stdout.endswith(
            "these are credentials\nAccepted: 0. Rejected: 1. Left out: 1.\n"
        )


class TestDroppingRows:
    @pytest.fixture
    def shorter(self, filer, tmp_path):
        filer.file(transfers(filer, 11, 12, 13))
        (tmp_path / "t.txt").write_bytes(transfers(filer, 12, amount="99"))
        return tmp_path / "t.txt"

    @pytest.mark.parametrize(("answer", "versions"), [("n", 1), ("y", 2)])
    @pytest.mark.parametrize("is_nil", [False, True])
    def test_a_person_is_told_what_will_go_and_asked(
        self, filer, shorter, answer, versions, is_nil
    ):
        what = ("--nil", "--form=png-3", "--period=201507") if is_nil else [shorter]
        said = at_a_terminal(answer, "submit", *what, "--credentials", filer.folder)
        assert (
            f"leaves out {2 + is_nil} of its 3 rows: {filer.company} / ELNO / 2015-07 / 2015-07-11"
            in said
        )
        assert ("Go on?" in said, len(filer.items("/v1/filings"))) == (True, versions)

    def test_a_script_goes_on_and_is_warned(self, filer, shorter):
        answer = json.loads(succeeds("submit", shorter, "--credentials", filer.folder, "--json"))
        assert (codes(answer["verdict"]), answer["verdict"]["version"]) == (["dropped-rows"], 2)

    def test_a_correction_that_drops_nothing_is_not_asked_about(self, filer, shorter):
        shorter.write_bytes(transfers(filer, 11, 12, 13, 14, amount="99"))
        said = at_a_terminal("n", "submit", shorter, "--credentials", filer.folder)
        assert ("Go on?" in said, "version 2 is in force" in said) == (False, True)

    def test_any_two_versions_can_be_compared(self, filer, shorter):
        filer.file(shorter.read_bytes())
        last = filer.file(transfers(filer, 11, 12, 13, 14))["receipt"]["submission_id"]
        diff = ("diff", "--form=png-3", "--period=201507", "--credentials", filer.folder)
        assert succeeds(*diff).endswith("Rows removed: 0. Changed: 1. Added: 3. The same: 0.\n")
        assert "v1 → v2\n" in (second := succeeds(*diff, "--new=2")) and "amount: 10 → 99" in second
        found = Client(filer.folder).filing_changes(last, old=1)
        assert (found["same"], [item["new_line"] for item in found["items"]]) == (3, [4])
        assert "no version 9" in ventanilla(*diff, "--old=9").stderr


def test_a_registers_change_is_compared_with_what_stood(filer):
    def supply(code, **changes):
        return row("sicli-2", company=filer.company, supply=code, **changes)

    filer.file(table(supply("A"), supply("B"), supply("C")))
    amended = filer.file(table(supply("B", name="Otra"), supply("D")))
    retired = filer.file(f"{filer.company}||A|||||".encode(), "sicli-2", retire=True)
    found = [
        [
            (item["change"], item["key"]["supply"])
            for item in Client(filer.folder).filing_changes(id)["items"]
        ]
        for id in (answer["receipt"]["submission_id"] for answer in (amended, retired))
    ]
    assert found == [[("changed", "B"), ("added", "D")], [("removed", "A")]]


def test_the_route_and_the_client_import_the_same_table(filer, tmp_path):
    (tmp_path / "CL0001.csv").write_bytes(export())
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.write(tmp_path / "CL0001.csv", "CL0001.csv")
    query = {
        k: [f"{n}={x}" for n, x in v.items()] if isinstance(v, dict) else v
        for k, v in OPTIONS.items()
    }

    def post(path, **changes):
        return filer.http.post(
            f"/v1/imports{path}", content=packed.getvalue(), params=query | changes
        )

    Client(filer.folder).import_table([tmp_path / "CL0001.csv"], tmp_path / "t", **OPTIONS)
    assert post("/table").content == (tmp_path / "t").read_bytes()
    assert post("").json()["files"] == [{"name": "CL0001.csv", "rows": 2688}]
    assert "at CL0001.csv:3: Column 'kW' says kW" in post("/table", unit=[]).json()["detail"]

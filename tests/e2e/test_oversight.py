"""The regulator's job: billing verified, observations, deadlines, reminders and annulments."""

import io
import json
from datetime import date, timedelta

import openpyxl
import pytest

from tests.support import billing
from tests.support.billing import contract, sale
from tests.support.command import at_a_terminal, succeeds, ventanilla
from tests.support.market import today
from tests.support.tables import PDF, row, table
from ventanilla.client import Client
from ventanilla.errors import ServerError
from ventanilla.events import FILINGS_DECIDED
from ventanilla.osinergmin.months import Month
from ventanilla.v1.filings_pb2 import FilingDecided

DUE = today() + timedelta(days=10)


@pytest.fixture
def filer(embedded_market):
    return with_client(embedded_market.user("filer"))


@pytest.fixture
def regulator(embedded_market):
    return with_client(embedded_market.user("regulator"))


def with_client(person):
    person.client = Client(person.folder, language="en")
    person.command = lambda *given: ventanilla(*given, "--credentials", person.folder)
    return person


def bill(filer, **changes):
    return filer.file(table(sale(company=filer.company, **changes)), "sicli-5")["receipt"][
        "submission_id"
    ]


def sign(filer, *more, **changes):
    filer.file(table(row("sicli-1", company=filer.company, ruc=billing.RUC)), "sicli-1")
    filer.file(
        table(row("sicli-2", company=filer.company, ruc=billing.RUC, supply="CL0001")), "sicli-2"
    )
    answer = filer.file(table(contract(company=filer.company, **changes), *more), "sicli-3")
    return answer["receipt"]["submission_id"]


def told(person, about=""):
    return [(n["kind"], n["message"]) for n in person.client.notices() if about in n["message"]]


def refusal(act, *given, **named):
    with pytest.raises(ServerError) as raised:
        act(*given, **named)
    return raised.value.code


class TestBilling:
    @pytest.mark.parametrize("is_planted", [False, True])
    def test_the_server_finds_exactly_what_was_planted(self, filer, regulator, is_planted):
        filer.file(PDF, "png-contract", refers_to=f"{filer.company}_GEN_20150101")
        for form, data in billing.month(filer.company, is_planted).items():
            assert filer.file(data, form, period="201904" * (form == "png-5"))["constancia"]
        found = regulator.client.discrepancies(company=filer.company)["items"]
        assert billing.brief(found) == billing.PLANTED * is_planted
        assert filer.client.discrepancies()["items"] == found
        spanned = filer.client.discrepancies(first="201901", last="201912")["items"]
        assert [one["period"] for one in spanned] == ["2019-03", "2019-04"] * is_planted

    def test_the_filer_is_shown_them_when_it_files(self, filer, tmp_path):
        sign(filer)
        (tmp_path / "v.txt").write_bytes(
            table(sale(company=filer.company, peak_energy_price="143"))
        )
        done = filer.command("submit", tmp_path / "v.txt")
        assert (
            done.returncode == 0
            and "billed at 143 ctm/kWh, and the contract says 14.3" in done.stdout
        )

    def test_so_is_one_who_changes_a_contract(self, filer, tmp_path):
        bill(filer)
        (tmp_path / "c.txt").write_bytes(
            table(contract(company=filer.company, peak_energy_price="9"))
        )
        assert (
            "and the contract says 9 ctm/kWh" in filer.command("submit", tmp_path / "c.txt").stdout
        )

    def test_a_contract_makes_its_copy_owed_until_it_is_filed_or_retired(self, filer):
        def owed():
            found = filer.client.obligations(form="sicli-contract")
            return [(o["refers_to"], o["due"], o["status"]) for o in found]

        addendum = contract(company=filer.company, signed_on=f"{today():%Y%m%d}", addendum="1")
        sign(filer, addendum, contract(company=filer.company, supply_point="B0001"))
        assert owed() == [
            ("CL0001,20200115,00", "2020-01-30", "missing"),
            (f"CL0001,{today():%Y%m%d},01", str(today() + timedelta(days=15)), "pending"),
        ]
        filer.file(PDF, "sicli-contract", refers_to="cl0001,15/01/2020,0")
        filer.file(table(addendum), "sicli-3", retire=True)
        assert owed() == [("CL0001,20200115,00", "2020-01-30", "late")]


class TestObservations:
    def test_a_discrepancy_is_explained_until_its_figures_change(self, filer, regulator):
        def status():
            [found] = filer.client.discrepancies()["items"]
            return found["status"], found["observation"], filer.command("discrepancies").returncode

        sign(filer), bill(filer, peak_energy_price="143")
        [found] = regulator.client.discrepancies(company=filer.company)["items"]
        number = regulator.client.observe("¿Por qué?", DUE, discrepancy=found["id"])["id"]
        assert status() == ("observed", number, 1)
        assert filer.client.reply(number, "Un recargo.\r\nVa adjunto.")["status"] == "answered"
        assert regulator.client.reply(number, "Falta", due=DUE + timedelta(1))["status"] == "open"
        closed = regulator.client.close_observation(number, "explained", "Conforme")
        assert [(e["act"], e["role"], e["text"]) for e in closed["entries"]] == [
            ("raised", "regulator", "¿Por qué?"),
            ("replied", "filer", "Un recargo.\nVa adjunto."),
            ("replied", "regulator", "Falta"),
            ("closed", "regulator", "Conforme"),
        ]
        assert (closed["due"], closed["about"]) == (str(DUE + timedelta(1)), found["message"])
        bill(filer, peak_energy_price="143", other_taxed="1")
        assert status() == ("explained", number, 0)
        bill(filer, peak_energy_price="144")
        assert status() == ("open", None, 1)
        assert refusal(filer.client.reply, number, "Otra") == "observation-closed"
        assert (
            refusal(regulator.client.observe, "?", DUE, discrepancy=found["id"])
            == "no-such-discrepancy"
        )
        assert [kind for kind, _ in told(filer)] == [
            f"observation-{act}" for act in ("raised", "replied", "closed")
        ]
        assert told(regulator, filer.company) == [
            (
                "observation-answered",
                f"Observation {number}: {filer.company} replies: Un recargo. Va adjunto.",
            )
        ]

    def test_filing_what_was_missing_answers_it(self, filer, regulator):
        bill(filer)
        owed = {"company": filer.company, "form": "sicli-5", "period": "202603"}
        number = regulator.client.observe("Falta", DUE, **owed)["id"]
        bill(filer, month="202604")
        assert filer.client.observation(number)["status"] == "open"
        filed = bill(filer, month="202603")
        found = filer.client.observation(number)
        assert (found["status"], found["entries"][-1]["submission_id"]) == ("answered", filed)
        assert "a new sicli-5" in told(regulator, filer.company)[0][1]
        assert refusal(regulator.client.observe, "Falta", DUE, **owed) == "not-owed"
        regulator.client.annul(filed, reason="x")
        assert filer.client.observation(number)["status"] == "open"

    def test_the_commands_go_from_raised_to_closed(self, filer, regulator):
        raising = (
            "observations",
            "raise",
            "Revise",
            f"--due={DUE}",
            "--filing",
            bill(filer),
            "--json",
        )
        number = json.loads(regulator.command(*raising).stdout)["id"]
        assert json.loads(regulator.command(*raising).stdout)["id"] == number
        assert "awaiting a reply" in filer.command("observations", "list", "--status=open").stdout
        assert "  Hecho" in filer.command("observations", "reply", number, "Hecho").stdout
        closing = ("observations", "close", number, "Bien", "--as=corrected")
        assert filer.command(*closing).returncode == 2
        assert "takes nothing more" in at_a_terminal(
            "n", *closing, "--credentials", regulator.folder
        )
        assert ": corrected" in regulator.command(*closing).stdout
        assert "Bien" in filer.command("observations", "show", number).stdout

    def test_another_company_sees_nothing_of_it(self, filer, regulator, embedded_market):
        number = regulator.client.observe("?", DUE, filing=bill(filer))["id"]
        other = with_client(embedded_market.user("filer"))
        assert (other.client.observations(), told(other)) == ([], [])
        assert refusal(other.client.reply, number, "Yo") == "no-such-observation"

    def test_wrong_calls_are_refused(self, filer, regulator):
        observe, filed = regulator.client.observe, bill(filer)
        assert (
            refusal(observe, "?", today() - timedelta(2), filing=filed)
            == "bad-observation-deadline"
        )
        assert refusal(observe, "?", DUE, filing=filed, form="png-1") == "observation-on-what"
        assert (
            refusal(observe, "?", DUE, company="NADIE", form="png-1", period="202601")
            == "no-such-company"
        )
        assert {refusal(observe, text, DUE, filing=filed) for text in (" ", "a\0", "a" * 4001)} == {
            "bad-request"
        }
        number = observe("?", DUE, filing=filed)["id"]
        assert (
            refusal(filer.client.reply, number, "Más", due=DUE + timedelta(1))
            == "bad-observation-deadline"
        )

    def test_it_is_overdue_after_its_day_and_its_record_cannot_change(
        self, filer, regulator, embedded_market
    ):
        number = regulator.client.observe("?", DUE, filing=bill(filer))["id"]
        with pytest.raises(Exception, match="only grows"):
            embedded_market.sql("DELETE FROM filings.entries WHERE observation = $1", number)
        [(old,)] = embedded_market.sql(
            "WITH o AS (INSERT INTO filings.observations (company, forms, es, en)"
            " VALUES ($1, '{}', '', '') RETURNING id) INSERT INTO filings.entries"
            " (observation, act, actor, role, text, due)"
            " SELECT id, 'raised', 'r', 'regulator', 'x', $2"
            " FROM o RETURNING observation",
            *(filer.company, today() - timedelta(2)),
        )
        assert [one["id"] for one in filer.client.observations(status="overdue")] == [old]


class TestDeadlines:
    def test_an_extension_holds_for_what_was_and_what_will_be_filed(
        self, filer, regulator, embedded_market
    ):
        def owed(person):
            found = person.client.obligations(form="sicli-5", period="202602")
            return [(one["due"], one["status"]) for one in found]

        other = with_client(embedded_market.user("filer"))
        bill(filer), bill(other)
        extend = (
            "duties",
            "extend",
            "sicli-5",
            "--period=202602",
            f"--due={DUE}",
            "--reason=sismo",
        )
        done = regulator.command(*extend, "--company", filer.company)
        assert f"moves from 2026-03-20 to {DUE}" in done.stdout
        assert (owed(filer), owed(other)) == ([(str(DUE), "on-time")], [("2026-03-20", "late")])
        constancia = filer.get(f"/v1/filings/{bill(filer, other_taxed='1')}/constancia")
        assert (constancia["due"], constancia["late"]) == (str(DUE), False)
        assert told(filer) == [
            (
                "deadline-extended",
                f"sicli-5 for 2026-02: the deadline has moved to {DUE}. Reason: sismo",
            )
        ]
        assert "already" in regulator.command(*extend, "--company", filer.company).stderr
        assert (
            refusal(regulator.client.extend_deadline, "sicli-3", "202602", DUE, reason="x")
            == "no-deadline"
        )

    def test_one_for_all_reaches_those_who_owe_it(self, filer, regulator):
        bill(filer, month="201103")
        regulator.client.extend_deadline("sicli-4", "201103", DUE, reason="x")
        [owed] = filer.client.obligations(period="201103", status="pending")
        assert (owed["form"], len(told(filer))) == ("sicli-4", 1)

    def test_a_reminder_lists_what_is_owed_once(self, filer, regulator):
        bill(filer)
        asked = {"company": filer.company, "period": "202602"}
        assert regulator.client.remind(**asked, dry_run=True)[0]["is_told"] and told(filer) == []
        regulator.client.remind(**asked)
        done = regulator.command("duties", "remind", "--company", filer.company, "--period=202602")
        assert done.stdout.endswith("Companies told: 1.\n")
        assert [said.partition("owes: ")[2] for _, said in told(filer)] == [
            "sicli-4 2026-02 (due 2026-03-20)."
        ]

    def test_one_old_filing_makes_only_its_next_months_owed(self, filer):
        bill(filer, month="201703")
        assert [one["status"] for one in filer.client.obligations()] == ["late"]
        spanned = filer.client.obligations(
            form="sicli-5", first="201701", last="202001", status="missing"
        )
        assert [one["period"] for one in spanned] == [str(Month(2017, n)) for n in range(4, 10)]

    def test_duties_are_previewed_and_read_back(self, filer, regulator, embedded_market):
        bill(filer)
        stated = (filer.company, ["png-4"], "202602")
        found = regulator.client.set_duties(*stated, reason="x", dry_run=True)
        assert (found["replaces"], filer.client.duties(filer.company)) == (
            ["sicli-4", "sicli-5"],
            [],
        )
        done = ventanilla(
            "admin",
            "duties",
            filer.company,
            "png-4",
            "--from=202602",
            "--home",
            embedded_market.home,
        )
        assert "no longer owes: sicli-4, sicli-5" in done.stderr
        assert regulator.command("duties", "show", filer.company).stdout.endswith("owes: png-4\n")
        assert with_client(embedded_market.user("filer")).client.duties(filer.company) == []
        assert not regulator.client.set_duties("NADIE", [], "202602", reason="x", dry_run=True)[
            "has_filer"
        ]


class TestAnnulling:
    def test_the_version_before_holds_again_and_then_none(self, filer, regulator):
        def state():
            [owed] = filer.client.obligations(form="sicli-5", period="202602")
            prices = filer.client.rows("sicli-5")["peak_energy_price"].cast(int).to_list()
            return owed["status"], owed["in_force"] and owed["in_force"]["version"], prices

        first, second = bill(filer, peak_energy_price="1"), bill(filer, peak_energy_price="2")
        assert regulator.client.annul(second, reason="x", dry_run=True)["in_force"]["version"] == 1
        assert state() == ("late", 2, [2])
        done = regulator.command("filings", "annul", second, "--reason=Cifras falsas")
        assert "without version 2, version 1 holds" in done.stdout and state() == ("late", 1, [1])
        assert (
            filer.get(f"/v1/filings/{second}")["verdict"]["annulled"]["reason"] == "Cifras falsas"
        )
        assert refusal(regulator.client.annul, second, reason="x") == "already-annulled"
        regulator.client.annul(first, reason="x")
        assert state() == ("missing", None, [])
        assert len(filer.client.obligations(first="202601", last="202612")) == 1
        again = filer.get(f"/v1/filings/{bill(filer, peak_energy_price='2')}")["verdict"]
        assert (again["version"], again["replaces"], state()) == (3, None, ("late", 3, [2]))
        assert [
            line.split()[-1] for line in filer.command("filings", "list").stdout.splitlines()[1:]
        ] == ["annulled", "annulled", "accepted"]
        assert [kind for kind, _ in told(filer)] == ["filing-annulled"] * 2

    def test_a_registers_earlier_change_is_taken_out(self, filer, regulator):
        wrong = sign(filer, peak_energy_price="99")
        filer.file(table(contract(company=filer.company, supply_point="B0001")), "sicli-3")
        bill(filer)
        assert [d["kind"] for d in filer.client.discrepancies()["items"]] == ["peak-price"]
        regulator.client.annul(wrong, reason="x")
        assert [d["kind"] for d in filer.client.discrepancies()["items"]] == ["unregistered"]
        assert [one["supply_point"] for one in filer.items("/v1/registers/sicli-3")] == ["B0001"]
        assert filer.client.filing_changes(wrong)["added"] == 1

    def test_consumers_are_told_again(self, kafka_market):
        filer = kafka_market.user("filer")
        Client(kafka_market.user("regulator").folder).annul(bill(filer), reason="x")
        records = kafka_market.records(FILINGS_DECIDED.name, filer.company)
        assert [FilingDecided.FromString(record.value).annulled for record in records] == [
            False,
            True,
        ]


def test_the_regulator_reads_its_own_part_of_the_log(filer, regulator, embedded_market):
    participant = embedded_market.participant()
    regulator.client.annul(bill(filer), reason="Por error")
    acts = [(one["action"], one["subject"]) for one in regulator.client.audit_log()]
    assert {("annul", filer.company), ("add-user", filer.code)} <= {*acts}
    assert participant.code not in {subject for _, subject in acts}
    assert "Por error" in succeeds("log", "--credentials", regulator.folder)


def test_the_regulators_log_is_on_limas_clock(filer, regulator):
    regulator.client.annul(bill(filer), reason="Por error")
    last = regulator.client.audit_log()[-1]
    day = date.fromisoformat(last["at"][:10])
    assert last["at"].endswith("-05:00")
    assert last in regulator.client.audit_log(on=day)
    assert last not in regulator.client.audit_log(on=day - timedelta(days=1))


def test_an_opening_balance_is_the_regulators_to_state_and_the_companys_to_see(
    filer, regulator, embedded_market
):
    stated = ("png", "opening", filer.company, "--period=202512", "--reason=Res. 1")
    assert (
        "ends 2025-12 with S/ -1500.25" in regulator.command(*stated, "--amount", "-1500,25").stdout
    )
    [found] = filer.client.balances(first="202501", status="payer")
    assert (found["period"], found["accumulated"]) == ("2025-12", "-1500.25")
    assert with_client(embedded_market.user("filer")).client.openings() == []
    assert (
        refusal(regulator.client.open_balance, "NADIE", "202512", 1, reason="x")
        == "no-such-company"
    )
    assert (
        refusal(regulator.client.open_balance, filer.company, "209912", 1, reason="x")
        == "opening-in-the-future"
    )
    assert regulator.command(*stated, "--take-back").returncode == 0
    assert (filer.client.balances(), filer.client.openings()) == ([], [])


@pytest.mark.parametrize(
    ("command", "route", "cell"),
    [
        ("obligations", "obligations", date(2026, 3, 20)),
        ("discrepancies", "discrepancies", "peak-price"),
        ("png balance", "png/balances", 12.5),
    ],
)
def test_a_list_is_the_same_workbook_by_route_and_by_command(
    filer, regulator, tmp_path, command, route, cell
):
    sign(filer), bill(filer, peak_energy_price="143")
    regulator.client.open_balance(filer.company, "202602", "12.5", reason="x")
    filer.command(*command.split(), "--from=202602", "--until=202603", "-o", tmp_path / "a.xlsx")
    served = filer.http.get(f"/v1/{route}/export?from=202602&until=202603").content
    saved, fetched = (
        list(openpyxl.load_workbook(io.BytesIO(book)).active.values)
        for book in ((tmp_path / "a.xlsx").read_bytes(), served)
    )
    assert saved == fetched
    assert cell in [value.date() if hasattr(value, "date") else value for value in saved[1]]

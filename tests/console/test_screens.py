"""Every screen, empty and full, on a desk and on a phone. Users' text is full of HTML."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

from tests.support.browser import FIREFOX, HTML
from tests.support.market import Market, Person
from tests.support.offers import CONFIRMATIONS, CONTRACTS, OFFERS, offer_file, simple_offer
from tests.support.tables import readings, table

TABS = ("submissions", "contracts", "confirmations", "schedule", "curves")


def tour(visit, prefix, screens):
    for name, address in screens.items():
        assert visit.page.goto(address).status == (404 if name == "not-found" else 200), name
        visit.inspect(f"{prefix}-{name}")


def demo(market, name):
    person = Person(market, market.home / "demo" / "credentials" / name)
    person.password = (market.home / "demo" / "password").read_text()
    return person


def id_of(answer):
    return answer["receipt"]["submission_id"]


@pytest.fixture(scope="module")
def busy(market):
    """A day with a participant in each state."""
    day, (hydro, geothermal, city) = (
        market.new_day(),
        (demo(market, c) for c in ("G01", "G05", "D01")),
    )
    market.participant(name=HTML, life=timedelta(days=5)).post(HTML.encode())
    revoked = market.participant()
    market.admin("revoke", revoked.code, "--reason", HTML)
    revoked.post(b"")

    def offer(person, *lines, kind="INYECCION"):
        return person.post(offer_file(*lines, operator=person.code, day=day, kind=kind)).json()

    hydro.post(simple_offer("G01", day - timedelta(days=1), unit="5NOV-U1"))
    for price in ("95.00", "88.50"):
        blocks = f"5NOV-U1 00:00 24:00 12 20.5 41.80 15 62.00 10 {price}"
        rows = (CONTRACTS, "G01 00:00 24:00 60.5 D01", OFFERS, blocks)
        accepted = offer(hydro, *rows, "GUAJ-U1 00:00 24:00 0 18 55.00 12 110.00")
    offer(geothermal, OFFERS, "AHUA-U1 00:00 24:00 25 10 18.00 8 74.00")
    faults = ("AHUA-U1 00:00 25:00 25 10 18.00", "AHUA-U2 00:00 24:00 0 10 12O.25")
    rejected = offer(geothermal, OFFERS, *faults)
    contracts = (CONTRACTS, "D01 00:00 18:00 60.5 G01", "D01 18:00 22:00 55 G01")
    bids = (OFFERS, "NEJA-T1 00:00 24:00 60 15 150.00 20 80.00 25 45.00")
    offer(city, *contracts, *bids, CONFIRMATIONS, "TEXT-P1 00:00 20:00 10 NEJA", kind="RETIRO")
    retailer = demo(market, "C01")
    offer(
        retailer,
        OFFERS,
        "TEXT-P1 00:00 08:00 3 4 130",
        "TEXT-P1 08:00 24:00 3 9 130",
        kind="RETIRO",
    )
    moved = market.participant(["MOVED-U1"])
    offer(moved, OFFERS, "MOVED-U1 00:00 24:00 5")
    market.admin("equipment", moved.code, "--remove=MOVED-U1", f"--from={day}")
    market.sql(
        "INSERT INTO platform.parked (event_id, topic, key, subject, consumer, error) "
        "VALUES ('1', 'ventanilla.offers.validated.v1', $1, '', 'ledger', $1)",
        HTML,
    )
    yield SimpleNamespace(**locals(), home=f"/days/{day}")
    market.sql("UPDATE platform.parked SET resolution = 'rejected'")


class TestFull:
    def test_the_operators(self, market, visit, busy):
        screens = {
            "day": busy.home,
            **{part: f"{busy.home}/{part}" for part in TABS},
            **{act: f"{busy.home}/acts/{act}" for act in ("extend", "close", "publish")},
            **{
                name: f"/{name}"
                for name in ("pipeline", "registry", "audit", "account", "profiles")
            },
            "equipment": "/equipment?operator=D01",
            "participant": "/registry/participant?code=G01",
            "rejected": f"/submissions/{id_of(busy.rejected)}",
        }
        tour(visit(demo(market, "ut"), "es"), "operator", screens)

    def test_a_participants(self, visit, busy):
        screens = {
            "day": busy.home,
            "accepted": f"/submissions/{id_of(busy.accepted)}",
            "versions": f"{busy.home}/offers/G01/injection",
        }
        tour(visit(busy.hydro, "es"), "participant", screens)
        tour(visit(busy.geothermal), "participant", {"rejected-day": busy.home})

    def test_a_filers(self, market, visit):
        filer = market.user("filer")
        slots = [slot for slot in range(28 * 96) if slot not in (700, 701, 702, 1500)]
        lines = readings(company=filer.company, slots=slots)
        accepted = id_of(filer.file(table(*lines), "sicli-4", name=HTML))
        faulty = [*lines[:3], *(line + "x" for line in lines[3:30]), f"{lines[31]}|{HTML}"]
        rejected = id_of(filer.file(table(*faulty), "sicli-4"))
        screens = {
            "list": "/filings",
            "accepted": f"/filings/{accepted}",
            "rejected": f"/filings/{rejected}",
            "rows": f"/filings/{accepted}/rows?line=7&line=9",
            "curves": f"/filings/{accepted}/curves",
        }
        tour(visit(filer, "es"), "filer", screens)
        tour(visit(demo(market, "DCEN"), "es"), "filer", {"calendar": "/calendar"})

    def test_the_regulators(self, market, visit):
        regulator = demo(market, "regulador")
        period = next(b for b in regulator.items("/v1/png/balances") if b["contracts"])["period"]
        screens = {
            "obligations": f"/obligations?period={period}",
            "balances": f"/balances?review={period}",
            "balance": f"/balances/month?company=DCEN&period={period}",
            **{name: f"/{name}" for name in ("discrepancies", "prices", "code-lists")},
            **{name: f"/prices/{name}" for name in ("factor", "sources")},
            "code-list": "/code-lists/sein-c1",
        }
        tour(visit(regulator, "es"), "regulator", screens)

    @pytest.mark.parametrize("language", ["es", "en"])
    def test_the_longest_menu_takes_one_line_on_a_desk(self, market, visit, language):
        page = visit(demo(market, "regulador"), language).page
        page.wait_for_load_state()
        tops = "(all) => all.map((one) => one.offsetTop)"
        assert len(set(page.locator(".bar :is(nav a, .own a)").evaluate_all(tops))) == 1

    def test_anyones(self, visit):
        screens = {"sign-in": "/", "forms": "/forms", "form": "/forms/sicli-5"}
        screens |= {"offer-form": "/forms/siget-offer", "not-found": "/forms/none"}
        tour(visit(language="es"), "anyone", screens | {"verify": "/verify"})

    @pytest.mark.skipif(bool(FIREFOX), reason="Firefox cannot be told to prefer dark.")
    def test_a_dark_screen_can_be_read_too(self, market, visit, busy):
        night = visit(market.dispatch)
        night.page.emulate_media(color_scheme="dark")
        tour(night, "dark", {"day": busy.home, "contracts": f"{busy.home}/contracts"})


def test_an_empty_installation(visit, tmp_path):
    with Market(tmp_path) as new:
        home = f"/days/{(day := new.new_day())}"
        screens = {part: f"{home}/{part}" for part in TABS}
        screens |= {"day": home, "newcomer": "/registry/new", "enter": "/offers/new"}
        screens |= {
            "pipeline": "/pipeline",
            "audit": "/audit?q=none",
            "registry": "/registry?q=none",
        }
        tour(visit(new.operator, at=new), "empty-operator", screens)

        seller = new.participant()
        screens = {"day": home, "editor": "/offers/new", "notices": "/notices"}
        screens |= {"standing": "/standing-offers", "amendments": f"{home}/amendments"}
        screens["versions"] = f"{home}/offers/{seller.code}/injection"
        tour(visit(seller, at=new), "empty-participant", screens)

        screens = {name: f"/{name}" for name in ("obligations", "discrepancies", "balances")}
        screens |= {name: f"/prices/{name}" for name in ("factor", "sources")}
        screens |= {"prices": f"/prices?date={day}", "code-list": "/code-lists/png-bars"}
        screens["balance"] = "/balances/month?company=NONE&period=202601"
        tour(visit(new.user("regulator"), at=new), "empty-regulator", screens)

        filer = visit(person := new.user("filer"), at=new)
        tour(
            filer,
            "empty-filer",
            {"calendar": "/calendar", "list": "/filings", "new": "/filings/new"},
        )
        nil = id_of(person.file(b"", "sicli-4", period="202602", nil=True))
        tour(filer, "empty-filer", {part: f"/filings/{nil}/{part}" for part in ("rows", "curves")})

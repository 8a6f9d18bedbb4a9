"""Half a file is no file, limits are named, and credentials hold only while they should."""

import socket
import ssl
from datetime import timedelta

import pytest

from tests.support.command import eventually
from tests.support.market import Connection, Market, Person
from tests.support.offers import codes, simple_offer


def refusals_of(market, person):
    found = market.operator.items("/v1/refusals")
    return [refusal["code"] for refusal in found if refusal["sender"] == person.code]


class TestHalfAFile:
    @pytest.mark.parametrize("framing", ["terminator", "count"])
    def test_a_connection_cut_where_the_file_would_be_valid_files_nothing(self, market, framing):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day())
        with seller.connect() as connection:
            announced = f"SUBMIT {len(data) + 1}\n".encode()
            connection.write(data + b"\n[FIN" if framing == "terminator" else announced + data)
            connection.socket.shutdown(socket.SHUT_WR)
            assert eventually(lambda: refusals_of(market, seller)) == ["incomplete-file"]
        assert seller.items("/v1/submissions") == []

    def test_an_http_body_cut_short_files_nothing(self, market):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day())
        head = (
            f"POST /v1/offers HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {seller.token}\r\n"
            f"Content-Length: {len(data) + 1}\r\n\r\n"
        )
        with socket.create_connection(("127.0.0.1", seller.http.base_url.port)) as plain:
            plain.sendall(head.encode() + data)
        assert eventually(lambda: refusals_of(market, seller)) == ["incomplete-file"]
        assert seller.items("/v1/submissions") == []


class TestCredentials:
    def test_no_certificate_gets_no_further_than_the_handshake(self, embedded_market):
        market = embedded_market
        context = ssl.create_default_context(cafile=market.operator.folder / "ca.pem")
        with Connection(market.endpoints["intake"], context) as connection:
            try:
                answer = connection.read()
            except OSError:
                answer = None
        assert answer is None
        eventually(lambda: "tls-handshake-failed" in market.operator.http.get("/v1/refusals").text)

    def test_an_expired_certificate_is_told_so_and_does_not_look_like_silence(self, market):
        seller, day = market.participant(life=timedelta(hours=-1)), market.new_day()
        with seller.connect() as connection:
            connection.submit(simple_offer(seller.code, day))
            error = connection.read()["error"]
        assert (error["code"], error["retry"]) == ("credentials-expired", False)
        assert seller.http.get("/v1/submissions").status_code == 401
        next_to_close = market.operator.get(f"/v1/days/{day}")["next_open_day"]
        participants = market.operator.get(f"/v1/days/{next_to_close}")["participants"]
        [listed] = [entry for entry in participants if entry["operator"] == seller.code]
        assert (listed["status"], listed["trouble"]["code"]) == ("refused", "credentials-expired")

    def test_credentials_near_their_end_are_warned_of_on_both_sides(self, embedded_market):
        seller = embedded_market.participant(life=timedelta(days=10))
        _, verdict = seller.send(simple_offer(seller.code, embedded_market.new_day()))
        accounts = embedded_market.operator.items("/v1/accounts", limit=5)
        assert codes(verdict) == ["credentials-expire"]
        assert [a["credentials_need_renewal"] for a in accounts if a["name"] == seller.code] == [
            True
        ]

    def test_revoking_reaches_an_open_connection(self, market):
        seller, day = market.participant(), market.new_day()
        with seller.connect() as connection:
            connection.submit(simple_offer(seller.code, day, "1"))
            assert [*connection.read(), *connection.read()] == ["receipt", "verdict"]
            market.administer(lambda desk: desk.registrar.revoke(seller.code))
            connection.submit(simple_offer(seller.code, day, "2"))
            assert connection.read()["error"]["code"] == "credentials-revoked"
            assert connection.read() is None
        assert [o["version"] for o in market.operator.in_force(day)] == [1]

    @pytest.mark.parametrize(("overlap", "status"), [("0", 401), ("3", 200)])
    def test_renewing_ends_the_old_ones_after_the_overlap(
        self, embedded_market, tmp_path, overlap, status
    ):
        market, old = embedded_market, embedded_market.participant()
        market.admin("renew", old.code, "--out", tmp_path, "--overlap", overlap)
        _, verdict = Person(market, tmp_path).send(simple_offer(old.code, market.new_day()))
        assert (verdict["verdict"], codes(verdict)) == ("accepted", [])
        assert old.http.get("/v1/me").status_code == status

    def test_no_token_is_stored(self, embedded_market):
        token = embedded_market.participant().token
        stored = embedded_market.sql("SELECT c::text FROM registry.credentials c")
        assert stored and token not in str([row[0] for row in stored])


class TestLimits:
    @pytest.fixture(scope="class")
    @classmethod
    def strict(cls, tmp_path_factory):
        limits = {"IDLE_TIMEOUT_S": "1.5", "FILES_PER_MINUTE": "3", "CONNECTIONS_PER_SENDER": "2"}
        env = {f"VENTANILLA_{name}": value for name, value in limits.items()}
        with Market(tmp_path_factory.mktemp("strict"), env=env) as market:
            yield market

    @pytest.mark.parametrize(
        "opening", [b"SUBMIT 4194305\n", b"x" * (4 * 2**20 + 99)], ids=["count", "terminator"]
    )
    def test_a_file_over_the_limit_is_refused_before_it_ends(self, embedded_market, opening):
        with embedded_market.participant().connect() as connection:
            connection.write(opening)
            error = connection.read()["error"]
        assert (error["code"], error["retry"]) == ("file-too-large", False)
        assert "4194304" in error["message"]

    def test_over_http_too(self, embedded_market):
        seller, data = embedded_market.participant(), b"x" * (4 * 2**20 + 1)
        assert [seller.post(body).status_code for body in (data, iter([data]))] == [413, 413]

    def test_a_file_of_exactly_the_limit_is_taken(self, market):
        seller = market.participant()
        data = simple_offer(seller.code, market.new_day()).ljust(4 * 2**20)
        assert seller.send(data)[1]["verdict"] == "accepted"

    def test_a_sender_that_forgets_the_terminator_is_told(self, strict):
        seller = strict.participant()
        with seller.connect() as connection:
            connection.write(simple_offer(seller.code, strict.new_day()))
            error = connection.read()["error"]
        assert (error["code"], "[FIN]" in error["message"]) == ("idle-timeout", True)
        assert seller.items("/v1/submissions") == []

    def test_one_senders_flood_does_not_touch_another(self, strict):
        noisy, quiet, day = strict.participant(), strict.participant(), strict.new_day()
        answers = [noisy.post(simple_offer(noisy.code, day, price)) for price in "1234"]
        assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
        assert "limit of 3 submissions a minute" in answers[3].json()["detail"]
        assert quiet.post(simple_offer(quiet.code, day)).status_code == 200

    def test_open_connections_are_capped(self, strict):
        seller, day = strict.participant(), strict.new_day()
        held = strict.holding_lock(f"ledger/{day}/{seller.code}/injection")
        with held, seller.connect() as first, seller.connect() as second:
            for connection in (first, second):
                connection.submit(simple_offer(seller.code, day))
                assert "receipt" in connection.read()
            with seller.connect() as third:
                error = third.read()["error"]
        assert (error["code"], error["retry"]) == ("too-many-connections", True)


class TestARefusedConnection:
    @pytest.fixture
    def revoked(self, embedded_market):
        person = embedded_market.participant()
        embedded_market.administer(lambda desk: desk.registrar.revoke(person.code))
        return person

    @pytest.mark.parametrize(("language", "says"), [("es", "se revocaron"), ("en", "were revoked")])
    def test_it_is_told_why_in_the_language_that_it_asks_for(self, revoked, language, says):
        with revoked.connect() as connection:
            connection.write(b"SUB")
            connection.write(f"MIT 500 key lang={language}\n".encode())
            assert says in connection.read()["error"]["message"]

    @pytest.mark.parametrize("sent", [b"", b"SUBMIT 5", b"SUBMIT x\n", b"[IDENTIFICACION]\n"])
    def test_it_is_not_kept_waiting_if_it_asks_for_none(self, revoked, sent):
        with revoked.connect() as connection:
            connection.socket.settimeout(5)
            connection.write(sent)
            assert connection.read()["error"]["code"] == "credentials-revoked"

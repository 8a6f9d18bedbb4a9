"""Files that cost the server as much as their size allows, and a small one to set beside them."""

from datetime import date
from itertools import product

from benchmarks.crowd import Sender

COUNTERPARTS = [f"{letter}{number:03}" for letter in "CD" for number in range(1000)]
LARGE_ROWS = 119_000
ACCENTS = 32_000


def large(sender: Sender, day: date, version: int = 0) -> bytes:
    """A legal offer of 2.9 MB, in which every row changes from one version to the next.

    It has a contract with each counterpart in each hour, which is the most that an offer may have.
    Its other rows are bilaterals that last all day.
    """
    contracts = [
        f"{sender.code}\t{hour:02}:00\t{hour + 1:02}:00\t{(hour + version) % 9 + 1}\t{buyer}\n"
        for buyer, hour in product(COUNTERPARTS, range(24))
    ]
    bilaterals = [
        f"{sender.code}-0\t00:00\t24:00\t{(row + version) % 900 + 100}\t0\n"
        for row in range(LARGE_ROWS - len(contracts))
    ]
    lines = ["[TRANSACCIONES BILATERALES]\n", *bilaterals, "[TOTAL CONTRATOS]\n", *contracts]
    return sender.header(day) + "".join(lines).encode()


def small(sender: Sender, day: date, version: int = 0) -> bytes:
    row = f"{sender.code}-0\t00:00\t24:00\t0\t20\t{50 + version / 100:.2f}\n"
    return sender.header(day) + f"[OFERTAS DE OPORTUNIDAD]\n{row}".encode()


def accented(sender: Sender, day: date, version: int = 0) -> bytes:
    """130 KB. Its last line is an unknown flag, whose accents are in the worst order to sort."""
    flag = "[a" + "\u0301" * ACCENTS + "\u0316" * ACCENTS + "]\n"
    return small(sender, day, version) + flag.encode()


def purchase(buyer: Sender, day: date, seller: Sender) -> bytes:
    """The other side of one of the large offer's contracts, with a figure that does not match."""
    contract = f"[TOTAL CONTRATOS]\n{buyer.code}\t00:00\t24:00\t10\t{seller.code}\n"
    return buyer.header(day).replace(b"INYECCION", b"RETIRO") + contract.encode()

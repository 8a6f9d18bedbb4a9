"""The validator's work in the pool."""

from ventanilla.receipts import sha256
from ventanilla.siget.profile import Profile
from ventanilla.siget.stored import read_to_store
from ventanilla.v1.offer_pb2 import Offer


def read(content: bytes, receipted_sha256: str, profile: Profile) -> dict[str, object]:
    """A file's reading, as the columns of `validator.readings`."""
    if sha256(content) != receipted_sha256:
        raise ValueError("the stored file does not have its receipt's hash")
    columns = read_to_store(content, profile)._asdict()
    offer = columns.pop("offer")
    if not columns["counterparties"]:
        return columns | {"contracts": offer and b"", "other_rows": offer}
    rest = Offer.FromString(offer)
    apart = Offer(direction=rest.direction, operator=rest.operator, day=rest.day)
    apart.contracts.extend(rest.contracts)
    apart.bilaterals.extend(rest.bilaterals)
    del rest.contracts[:], rest.bilaterals[:]
    return columns | {
        "contracts": apart.SerializeToString(),
        "other_rows": rest.SerializeToString(),
    }

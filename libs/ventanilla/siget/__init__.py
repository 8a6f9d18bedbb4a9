"""El Salvador's daily offer file, as SIGET's Acuerdo 21-E-2006 lays it out.

The names below are the public interface; the modules behind them may change.
"""

from ventanilla.siget.as_json import to_json
from ventanilla.siget.offer import (
    Bilateral,
    Block,
    Confirmation,
    Contract,
    Offer,
    OpportunityOffer,
    ParticipantCosts,
    UnitCosts,
)
from ventanilla.siget.profile import Profile, read_profile
from ventanilla.siget.reader import check, read
from ventanilla.siget.writer import write

__all__ = [
    "Bilateral",
    "Block",
    "Confirmation",
    "Contract",
    "Offer",
    "OpportunityOffer",
    "ParticipantCosts",
    "Profile",
    "UnitCosts",
    "check",
    "read",
    "read_profile",
    "to_json",
    "write",
]

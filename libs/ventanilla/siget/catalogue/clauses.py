"""How a rule cites its source."""

from ventanilla.findings import Setting
from ventanilla.language import Text

REGULATION = "SIGET 21-E-2006"

MARKET_DAY = Text("supuesto sobre el día de mercado", "assumption about the market day")
LIMITS = Text("límites del perfil del mercado", "limits in the market profile")

ANY_SEVERITY: tuple[Setting, ...] = ("error", "warning", "off")
# Rules that look at other files cannot reject, or a verdict would hang on processing order.
NEVER_REJECTS: tuple[Setting, ...] = ("warning", "off")


def clause(number: str) -> Text:
    return Text(f"{REGULATION}, {number}", f"{REGULATION}, {number}")


def assumed(number: str) -> Text:
    """Cites a clause that is silent on the point, for a rule that is our reading of it."""
    return Text(
        f"supuesto sobre {REGULATION}, {number}", f"assumption about {REGULATION}, {number}"
    )

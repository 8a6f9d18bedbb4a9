"""Peru's generation-level prices (PNG), and the compensation balances that follow from them.

The names below are the public interface; the modules behind them may change.
"""

from ventanilla.png.calls import adjust, price
from ventanilla.png.tariffs import Tariffs

__all__ = ["Tariffs", "adjust", "price"]

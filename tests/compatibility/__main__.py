"""Records what later versions must keep. See docs/contributing.md."""

import argparse
import sys
from importlib.metadata import version

from tests.compatibility import homes, records
from tests.compatibility.surface import surface

parser = argparse.ArgumentParser("python -m tests.compatibility", description=__doc__)
parser.add_argument("what", choices=("surface", "home"))

if parser.parse_args().what == "home":
    homes.store(homes.HOMES / version("ventanilla"))
elif broken := list(records.breaks(records.recorded(), now := surface())):
    sys.exit("\n".join(["Nothing was recorded, because this would break programs:", *broken]))
else:
    records.record(now)

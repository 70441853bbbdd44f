import sys

from tests.support.checkout import run

_PROGRAM = """
from enum import EnumType, StrEnum
from fixvenue.server.enums import speed_up_enums

Before = StrEnum("Before", "BUY name value")
speed_up_enums()
speed_up_enums()
After = StrEnum("After", "BUY name value")
for kind in (Before, After):
    print(kind.BUY, kind.name, kind.value, kind["BUY"] is kind("buy"), hasattr(kind, "SELL"))
print(hasattr(EnumType, "__getattr__"))
"""


def test_enums_behave_as_before_without_the_hook():
    assert run(sys.executable, "-c", _PROGRAM).splitlines() == [
        *["buy name value True False"] * 2,
        "False",
    ]

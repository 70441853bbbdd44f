"""The tape formats. To add one, give a RowReader its name and layout, and list it here."""

from typing import Final

from fixvenue.files.formats.alpaca import (
    AlpacaApiQuotes,
    AlpacaApiTrades,
    AlpacaQuotes,
    AlpacaTrades,
)
from fixvenue.files.formats.databento import Databento
from fixvenue.files.formats.databento_mbo import DatabentoMbo
from fixvenue.files.formats.lobster import Lobster
from fixvenue.files.formats.plain import Plain
from fixvenue.files.formats.polygon import PolygonQuotes, PolygonTrades
from fixvenue.files.formats.taq import Taq, TaqNbbo
from fixvenue.files.tape_rows import RowReader

# A file is of the first format whose layout fits its header.
FORMATS: Final[tuple[type[RowReader], ...]] = (
    DatabentoMbo,
    Databento,
    Lobster,
    PolygonQuotes,
    PolygonTrades,
    TaqNbbo,
    Taq,
    AlpacaQuotes,
    AlpacaTrades,
    AlpacaApiQuotes,
    AlpacaApiTrades,
    Plain,
)

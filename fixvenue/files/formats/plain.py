"""The plain format, which is what people write themselves."""

from fixvenue.files.table import Layout
from fixvenue.files.tape_rows import FIELDS, RowReader, Source, has_quotes_or_trades
from fixvenue_marketdata.tape import QUOTE_IN_LOTS


class Plain(RowReader):
    """Sizes are shares, but a file with the SIPs' letters under `exchange` may have their lots."""

    name = "the plain format"
    layout = Layout(FIELDS, has_quotes_or_trades)

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        if source.settings.taq_quote_sizes == "lots" and "venue" not in self.table.columns:
            self.quote_kind = QUOTE_IN_LOTS

    def read_venue(self, text: str) -> str:
        venue = super().read_venue(text)
        if len(text) == 1 and "ex" in self.table.columns:
            self.quote_kind = QUOTE_IN_LOTS
        return venue

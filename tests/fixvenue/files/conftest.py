import pytest

from fixvenue.files.tapes import read_tapes
from fixvenue.settings.market import MarketSettings
from fixvenue_exchange.profiles import PROFILES


@pytest.fixture
def read(tmp_path):
    """Reads each text, or bytes, as a tape. Gives the rows and the report."""

    def read(*contents, venue="bzx", name="tape", **options):
        paths = [tmp_path / f"{name}-{chr(97 + n)}.csv" for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        market = MarketSettings(mode="replay", tapes=paths, **options)
        tape, report = read_tapes(market, PROFILES[venue])
        return list(tape), report

    return read

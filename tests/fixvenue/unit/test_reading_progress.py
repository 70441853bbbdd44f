import logging
from types import SimpleNamespace

from fixvenue.files.tapes import read_tapes
from fixvenue.settings.market import MarketSettings
from fixvenue.unit import replay_progress
from fixvenue_exchange.profiles import BZX


def test_reading_a_large_tape_shows_its_progress(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(replay_progress, "_REFRESH_S", 0)
    caplog.set_level(logging.INFO)
    tape = tmp_path / "tape.csv"
    rows = "A,2026-03-04 10:00,1,1\n" * 130_000 + "B,2026-03-04 10:00,1,1\n"
    tape.write_text("symbol,time,price,size\n" + rows)
    settings = MarketSettings(mode="replay", tapes=[tape], tape_symbols=["B"])
    with replay_progress.show_reading([tape]) as watcher:
        read_tapes(settings, BZX, watcher)
    assert len(caplog.messages) == 11
    assert caplog.messages[-1] == "reading the tapes: 100% of 3 MB"


async def test_a_unit_with_no_rows_of_the_tape_sees_its_replay_to_the_end(caplog, monkeypatch):
    monkeypatch.setattr(replay_progress, "_REFRESH_S", 0)
    caplog.set_level(logging.INFO)
    replay = SimpleNamespace(done=False, paused=False, played=0, displaced=0)

    def end_at_the_first_look():
        replay.done = True
        return 0

    await replay_progress.show_progress(
        replay, 0, SimpleNamespace(now_ns=end_at_the_first_look), dict
    )
    assert caplog.messages == ["replay done: 0 rows played, none skipped"]

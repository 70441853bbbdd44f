import os
import sys

from tests.support import fresh_games
from tests.support.checkout import ROOT, run
from tests.support.invariants import Foul
from tests.support.referee import Referee


def test_a_seed_plays_the_same_game_in_another_process():
    program = "from tests.support.fresh_games import play; print(play(7).transcript)"
    env = os.environ | {"PYTHONHASHSEED": "random"}
    assert run(sys.executable, "-c", program, cwd=ROOT, env=env) == (
        f"{fresh_games.play(7).transcript}\n"
    )


def test_a_foul_ends_the_run_with_its_script_and_its_seed(monkeypatch, capsys):
    def object_to_anything(*_):
        raise Foul("no reason")

    assert fresh_games.play_all([7]) == 0
    monkeypatch.setattr(Referee, "watch", object_to_anything)
    assert fresh_games.play_all([7, 8]) == 1
    printed = capsys.readouterr().out
    assert "wait 0" in printed
    assert printed.endswith("make games ARGS='--seed 7'\n")

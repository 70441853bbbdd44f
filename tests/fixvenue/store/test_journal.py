import random
import sqlite3

from fixvenue.store.journal import Journal


def test_it_reads_back_the_latest_records_and_stays_in_proportion_to_them():
    database, journal, chance, model = (
        sqlite3.connect(":memory:"),
        Journal("j"),
        random.Random(1),
        {},
    )
    journal.create(database)
    for key in range(500):  # these never change, so clearing old rows must carry them forward
        model[f"old {key}"] = key
        journal.put(f"old {key}", str(key))
    for commit in range(3000):
        for key in (f"new {chance.randrange(300)}" for _ in range(chance.randrange(20))):
            if chance.random() < 0.4:
                model.pop(key, None)
                journal.drop(key)
            else:
                model[key] = commit
                journal.put(key, str(commit))
        journal.write(database)
        if commit % 500 == 499:
            journal = Journal("j")
            journal.read(database)
            assert journal.restored == model
    lines = sum(text.count("\n") for (text,) in database.execute("SELECT lines FROM j"))
    assert lines < 2 * len(model) + 4100  # of 22,000 written

"""Five machines, as network namespaces. Clients trade while each fails in turn.

The test runs this file as a program, in namespaces of its own, so nothing of it outlives the test.
"""

import random
import subprocess
import sys
import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest

from fixvenue import FeedReader, FixClient, FixError
from fixvenue.pitch.channels import widen_receive_buffer
from fixvenue.pitch.decoder import decode_blocks
from tests.support.cluster import LIMIT_S, ON_UNIT, Cluster, eventually

pytestmark = pytest.mark.cluster

MACHINES = ["tester", "nats", "unit-1", "unit-2", "east", "west"]
SESSIONS = {"A": "east", "B": "east", "C": "west", "D": "west"}
SETTINGS = """
sessions = [
    { comp_id = "A" }, { comp_id = "B" }, { comp_id = "C" }, { comp_id = "D" },
    { comp_id = "COPY", drop_copy = ["*"] },
]
cluster.away_after_s = 3
"""
BATCH = 20  # requests in flight on each session
FILLS_BETWEEN_FAILURES = 10  # for each session, in each symbol


def test_no_failure_loses_an_order_or_doubles_a_fill(tmp_path):
    isolate = ["unshare", "--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"]
    program = [sys.executable, "-m", "tests.fixvenue.cluster.test_failures", tmp_path]
    done = subprocess.run(
        [*isolate, *program],
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        timeout=500,
    )
    print(done.stdout)
    assert done.returncode == 0, done.stderr


def address(name):
    return f"10.19.0.{MACHINES.index(name) + 1}"


def ip(*commands, within=()):
    subprocess.run([*within, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True)


class Machines(Cluster):
    def __init__(self, folder):
        self._entries = {"tester": []}
        ip("link set lo up", "link add switch type bridge", "link set switch up")
        ip(f"address add {address('tester')}/24 dev switch")
        for name in MACHINES[1:]:
            holder = subprocess.Popen(
                ["unshare", "--net", "sh", "-c", "echo; exec sleep infinity"],
                stdout=subprocess.PIPE,
            )
            holder.stdout.readline()
            self._entries[name] = within = ["nsenter", "--target", str(holder.pid), "--net"]
            ip(f"link add {name} type veth peer name eth0 netns {holder.pid}")
            ip(f"link set {name} master switch up")
            ip(f"address add {address(name)}/24 dev eth0", "link set eth0 up", within=within)
        super().__init__(folder)

    def place(self, name):
        return address(name), self._entries[name]

    def cut_off(self, name):
        nats = address("nats")
        self._filter(
            name,
            f"""table ip cut {{
                chain in {{ type filter hook input priority 0; ip saddr {nats} drop; }}
                chain out {{ type filter hook output priority 0; ip daddr {nats} drop; }}
            }}""",
        )

    def reconnect(self, name):
        self._filter(name, "flush ruleset")

    def _filter(self, name, rules):
        subprocess.run([*self._entries[name], "nft", "-f", "-"], input=rules, text=True, check=True)


class Trader(threading.Thread):
    """Sends orders and cancels throughout, and logs on again as any FIX engine would."""

    def __init__(self, cluster, sender):
        super().__init__(daemon=True)
        self.client = cluster.connect(SESSIONS[sender], sender)
        self.requests, self.reports, self.seen = [], [], Counter()
        self.stopping = False
        self._chance, self._orders = random.Random(sender), []
        self.start()

    def run(self):
        while not self.stopping:
            try:
                for _ in range(BATCH):
                    self.requests.append(self._request())
                self.collect()
            except FixError:
                eventually(self._log_on)
            time.sleep(0.05)  # leaves the processor to whatever is starting again

    def collect(self):
        for report in self.client.sync():
            self.reports.append(report)
            kind = {"1": "fill", "2": "fill", "8": "rejection"}.get(report.get(150))
            self.seen[kind, report.get(55)] += 1

    def _request(self):
        chance = self._chance
        if self._orders and chance.random() < 0.25:
            return self.client.cancel(self._orders.pop(chance.randrange(len(self._orders))))
        side, symbol = chance.choice(["buy", "sell"]), chance.choice(list(ON_UNIT.values()))
        price = Decimal(chance.randint(997, 1003)) / 100
        name = self.client.order(side, 100 * chance.randint(1, 4), symbol, price)
        self._orders = [*self._orders[-50:], name]
        return name

    def _log_on(self):
        with suppress(FixError):
            self.client.connect()
            return self.client.logon(reset=False)


class Recorder(threading.Thread):
    """Each unit's executions as the feed sent them, in a list for each time that it has started."""

    def __init__(self, feed):
        super().__init__(daemon=True)
        self.runs, self.due, self._feed = defaultdict(list), {}, feed
        widen_receive_buffer(feed, 1 << 23)
        self.start()

    def run(self):
        while True:
            [block], _ = decode_blocks(self._feed.recv(1 << 16))
            if block.sequence == 1 and block.count_of_messages:
                self.runs[block.unit].append([])
            elif block.sequence > 1:
                assert block.sequence == self.due[block.unit], "the test lost a datagram"
            for message in block.messages:
                if message.execution_id:
                    self.runs[block.unit][-1].append((message.execution_id, message.size))
            self.due[block.unit] = block.sequence + block.count_of_messages


def fail_each_in_turn(cluster, traders, reader):
    def await_more(kind, symbols, senders=SESSIONS):
        counts = [
            (traders[sender].seen, (kind, symbol)) for sender in senders for symbol in symbols
        ]
        for seen, key, before in [(seen, key, seen[key]) for seen, key in counts]:
            target = before + FILLS_BETWEEN_FAILURES
            eventually(lambda s=seen, k=key, n=target: (reader.poll(), s[k] >= n)[1])

    def await_trading_without(name):
        lost = [symbol for number, symbol in ON_UNIT.items() if name == f"unit-{number}"]
        others = [sender for sender, gateway in SESSIONS.items() if gateway != name]
        if name == "nats":
            await_more("rejection", ON_UNIT.values())
        else:
            await_more("rejection", lost)
            await_more("fill", set(ON_UNIT.values()) - set(lost), others)

    await_more("fill", ON_UNIT.values())
    for name in ("unit-1", "east", "nats", "unit-2", "west"):
        print("killing", name, flush=True)
        cluster.processes[name].kill()
        await_trading_without(name)
        cluster.processes[name].start()
        await_more("fill", ON_UNIT.values())
    for name in ("unit-2", "west"):
        print("cutting off", name, flush=True)
        cluster.cut_off(name)
        eventually(lambda: cluster.present("east") < 4)
        await_trading_without(name)
        cluster.reconnect(name)
        await_more("fill", ON_UNIT.values())


def is_fill(report):
    return report.get(150) in ("1", "2")


def check_answers(trader):
    """Gives each open order's leaves."""
    answers = [report for report in trader.reports if not is_fill(report)]
    assert {report.type for report in answers} <= {"8", "9"}
    answered, asked = Counter(report[11] for report in answers), Counter(trader.requests)
    assert answered == asked, (answered - asked, asked - answered)
    for report in answers:
        assert report.get(150) != "8" or "matching unit is away" in report[58], report
    filled, leaves = Counter(), {}
    for report in trader.reports:
        if report.type == "8" and report[150] != "8":
            filled[report[37]] += int(report[32])
            assert int(report[14]) == filled[report[37]] <= int(report[38]), report
            leaves[report[37]] = int(report[151])
    return {order_id: shares for order_id, shares in leaves.items() if shares}


def check_trades(fills, symbol, runs):
    """A unit stores a cycle and then sends it, so a kill may take its last cycle off the feed."""
    sides = defaultdict(list)
    for fill in fills:
        if fill[55] == symbol:
            sides[fill[17][:9]].append(fill)
    for one, other in sides.values():
        assert one[54] != other[54] and (one[31], one[32]) == (other[31], other[32])
    trades = sorted((execution_id, int(pair[0][32])) for execution_id, pair in sides.items())
    before, after = runs
    assert trades[: len(before)] == before and trades[-len(after) :] == after
    unsent = len(trades) - len(before) - len(after)
    assert 0 <= unsent <= 4 * BATCH * len(SESSIONS)
    print(f"{symbol}: {len(trades)} trades, of which {unsent} were not on the feed")


def main(folder):
    (folder / "venue.toml").write_text(SETTINGS)
    cluster = Machines(folder)
    recorder = Recorder(cluster.feed)
    try:
        flags = ["--config", folder / "venue.toml", "--no-ephemeral-ports", "--data-dir"]
        cluster.nats()
        for name in MACHINES[2:]:
            role = ["unit", "--index", name[-1]] if "unit" in name else ["serve"]
            cluster.member(name, *role, *flags, folder / name.replace("-", ""))
        cluster.await_all()
        traders = {sender: Trader(cluster, sender) for sender in SESSIONS}
        reader = FeedReader(cluster.control("east").url)
        fail_each_in_turn(cluster, traders, reader)
        cluster.await_all()
        for trader in traders.values():
            trader.stopping = True
            trader.join(LIMIT_S)
        for trader in 2 * list(traders.values()):  # the second time, for the others' last orders
            trader.collect()

        reader.catch_up()
        books = [reader.book(symbol) for symbol in ON_UNIT.values()]
        shown = {k: n for b in books for level in b.bids + b.asks for k, n in level.orders.items()}
        assert shown == {k: n for t in traders.values() for k, n in check_answers(t).items()}
        reports = [r for trader in traders.values() for r in trader.reports if r.type == "8"]
        exec_ids = Counter(report[17] for report in reports)
        assert len(exec_ids) == len(reports)
        eventually(lambda: all(recorder.due[u] == n + 1 for u, n in reader.sequences.items()))
        for number, symbol in ON_UNIT.items():
            check_trades(list(filter(is_fill, reports)), symbol, recorder.runs[number])
        copy = FixClient(address("west"), sender="COPY", timeout_s=LIMIT_S)
        copy.logon(reset=False)
        copied = Counter(report[17] for report in copy.sync())
        assert copied == exec_ids, (len(copied - exec_ids), len(exec_ids - copied))
        assert "Traceback" not in cluster.logs()
        print(sum(len(trader.requests) for trader in traders.values()), "requests")
    finally:
        print(cluster.logs(), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

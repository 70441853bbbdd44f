"""What is measured. Each function is one round of one case, on processes of its own."""

import json
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import targets
from driver import WINDOW, AnswerSession, Session, WrongAnswer, requests_per_s, round_trips_us
from flows import (
    CENTRE_CENTS,
    TEST_SYMBOLS,
    LimitFlow,
    Request,
    dollars,
    invented_symbols,
    mixed_flow,
)

from fixvenue import LocalVenue

Figures = dict[str, float]

SENDER = "BENCH1"
DEPTH = 50  # resting orders in each book
MOVES_PER_S = 100  # of each symbol's away market, under the mix
_STEPS = 10  # in which a long run is made


@dataclass(frozen=True)
class Sizes:
    requests: int
    round_trips: int
    soak_requests: int
    idle_s: float


def _limit_orders(
    port: int, sizes: Sizes, symbols: Sequence[str] = TEST_SYMBOLS, depth: int = DEPTH
) -> Figures:
    session, flow = Session(port, SENDER), LimitFlow(symbols, depth)
    requests_per_s({session: flow.opening()})
    rate = requests_per_s({session: flow.take(sizes.requests)})
    times_us = round_trips_us(session, flow.take(sizes.round_trips))
    session.finish()
    return {
        "requests_per_s": rate,
        "p50_us": times_us[len(times_us) // 2],
        "p99_us": times_us[len(times_us) * 99 // 100],
    }


def base(sizes: Sizes) -> Figures:
    with targets.venue() as venue:
        return _limit_orders(venue.fix_port, sizes)


def peer(sizes: Sizes) -> Figures:
    with targets.peer(SENDER) as port:
        return _limit_orders(port, sizes)


def durable(sizes: Sizes) -> Figures:
    with targets.venue(durable=True) as venue:
        return _limit_orders(venue.fix_port, sizes)


def deep(sizes: Sizes) -> Figures:
    with targets.venue() as venue:
        return _limit_orders(venue.fix_port, sizes, depth=100 * DEPTH)


def many_symbols(sizes: Sizes) -> Figures:
    symbols = invented_symbols(5000)
    with targets.venue(symbols) as venue:
        return _limit_orders(venue.fix_port, sizes, symbols, depth=10)


def many_sessions(sizes: Sizes, in_flight: int = WINDOW) -> Figures:
    """The base case's orders, dealt round. The sessions race, so no model can say what trades."""
    with targets.venue() as venue:
        sessions = [AnswerSession(venue.fix_port, f"BENCH{number}") for number in range(200)]
        flow = LimitFlow(TEST_SYMBOLS, DEPTH)

        def dealt(requests: list[Request]) -> dict[Session, list[Request]]:
            shares: dict[Session, list[Request]] = {session: [] for session in sessions}
            for request in requests:
                owner = sessions[int(request.order[1:]) % len(sessions)]
                shares[owner].append(request._replace(reports=1))
            return shares

        requests_per_s(dealt(flow.opening()))
        rate = requests_per_s(dealt(flow.take(sizes.requests)), in_flight)
        for session in sessions:
            session.finish()
        if any(session.rejections for session in sessions):
            raise WrongAnswer(f"orders were rejected:\n{venue.log()}")
    return {"requests_per_s": rate}


def busy_sessions(sizes: Sizes) -> Figures:
    return many_sessions(sizes, 10 * WINDOW)


def mix(sizes: Sizes) -> Figures:
    centre = dollars(CENTRE_CENTS)
    terms = f"prev_close = {centre}\nprice = {centre}\nactivity = {MOVES_PER_S}"
    with targets.venue(TEST_SYMBOLS, market="random", terms=terms) as venue:
        session, flow = AnswerSession(venue.fix_port, SENDER), mixed_flow(TEST_SYMBOLS, DEPTH)
        rate = requests_per_s({session: [*islice(flow, sizes.requests)]})
        fills = session.fills
        times_us = round_trips_us(session, [*islice(flow, sizes.round_trips)])
        session.finish()
        if session.rejections > session.reports // 100 or not venue.healthy():
            raise WrongAnswer(f"{session.rejections} orders were rejected:\n{venue.log()}")
    return {
        "requests_per_s": rate,
        "p50_us": times_us[len(times_us) // 2],
        "p99_us": times_us[len(times_us) * 99 // 100],
        "fills_per_request": fills / sizes.requests,
    }


def resting(sizes: Sizes) -> Figures:
    """Counts all that grows with the orders, such as the reports that are kept for a resend."""
    orders = LimitFlow(TEST_SYMBOLS, max(sizes.requests // 2, 1)).opening()
    first, rest = orders[: len(orders) // 4], orders[len(orders) // 4 :]
    with targets.venue() as venue:
        session = Session(venue.fix_port, SENDER)
        requests_per_s({session: first})
        before = targets.resident_bytes(venue)
        requests_per_s({session: rest})
        session.finish()
        return {"bytes_per_order": (targets.resident_bytes(venue) - before) / len(rest)}


def _start_up(profile: str, symbols: Sequence[str] = ()) -> Figures:
    """From starting the process to the first answer of its API, with the default market."""
    started_s = time.perf_counter()
    with targets.venue(symbols, market="random", profile=profile) as venue:
        ready_s = time.perf_counter() - started_s
        return {"ready_s": ready_s, "resident_mb": targets.resident_bytes(venue) / 1e6}


def ready(_: Sizes) -> Figures:
    return _start_up("bzx")


def chain(_: Sizes) -> Figures:
    """An options venue with 20,000 series, of which none has been used."""
    strikes = [f"{side}{strike:05}000" for strike in range(1, 101) for side in "CP"]
    series = [f"{root}991218{strike}" for root in invented_symbols(100) for strike in strikes]
    return _start_up("options", series)


def restart(sizes: Sizes) -> Figures:
    """After a crash, with a long history and the base case's few open orders."""
    with tempfile.TemporaryDirectory() as folder, LocalVenue("--data-dir", folder) as venue:
        session, flow = Session(venue.fix_port, SENDER), LimitFlow(TEST_SYMBOLS, DEPTH)
        for _ in range(_STEPS):
            requests_per_s({session: flow.take(sizes.requests)})
        session.finish()
        venue.kill()
        started_s = time.perf_counter()
        venue.start()
        ready_at_s = time.perf_counter()
        if not venue.orders(open=False, limit=1):
            raise WrongAnswer("no done order came back")
        recall_s = time.perf_counter() - ready_at_s
        venue.stop()
        stored_bytes = sum(file.stat().st_size for file in Path(folder).iterdir())
    return {
        "ready_s": ready_at_s - started_s,
        "first_done_order_s": recall_s,
        "file_bytes_per_report": stored_bytes / session.reports,
    }


def idle(sizes: Sizes) -> Figures:
    figures = {}
    for market in ("manual", "random"):
        with targets.venue(market=market) as venue:
            session = Session(venue.fix_port, SENDER)
            before_s = targets.cpu_s(venue)
            time.sleep(sizes.idle_s)
            figures[f"{market}_cpu_pct"] = 100 * (targets.cpu_s(venue) - before_s) / sizes.idle_s
            session.finish()
    return figures


def soak(sizes: Sizes) -> Figures:
    """Memory should stop growing once the venue remembers as many done orders as it ever will."""
    step = max(sizes.soak_requests // _STEPS, 1)
    rates, resident, orders = [], [], 0
    with targets.venue() as venue:
        session, flow = Session(venue.fix_port, SENDER), LimitFlow(TEST_SYMBOLS, DEPTH)
        for _ in range(_STEPS):
            requests = flow.take(step)
            orders += sum(request.msg_type == "D" for request in requests)
            rates.append(requests_per_s({session: requests}))
            resident.append(targets.resident_bytes(venue))
        session.check_resend_of_first_report()
        session.finish()
    half = _STEPS // 2
    return {
        "orders": orders,
        "halfway_mb": resident[half - 1] / 1e6,
        "end_mb": resident[-1] / 1e6,
        "later_bytes_per_request": (resident[-1] - resident[half - 1]) / (half * step),
        "later_over_earlier_rate": sum(rates[half:]) / sum(rates[:half]),
    }


@dataclass(frozen=True)
class Case:
    title: str
    measure: Callable[[Sizes], Figures]
    against: Callable[[Sizes], Figures] | None = None
    once: bool = False  # too long to repeat


CASES = {
    "peer": Case("the venue over QuickFIX's ordermatch", base, peer),
    "durable": Case("the venue with --data-dir over QuickFIX's ordermatch", durable, peer),
    "deep": Case("a book 100 times deeper, over the base case", deep, base),
    "symbols": Case("5,000 symbols, over the base case", many_symbols, base),
    "sessions": Case("200 sessions, over the base case", many_sessions, base),
    "busy": Case("200 sessions with ten times as much in flight", busy_sessions, base),
    "mix": Case("every order type under a moving market, over the base case", mix, base),
    "base": Case("the base case alone", base),
    "resting": Case("memory for each resting order", resting, once=True),
    "ready": Case("time to ready", ready),
    "chain": Case("20,000 options series, over the default venue", chain, ready),
    "restart": Case("a restart after a long run, over a first start", restart, ready, once=True),
    "idle": Case("share of a core while idle", idle, once=True),
    "soak": Case("memory over a long run", soak, once=True),
}


if __name__ == "__main__":  # one round, for `compare.py --baseline`
    measures = {case.measure.__name__: case.measure for case in CASES.values()}
    print(json.dumps(measures[sys.argv[1]](Sizes(**json.loads(sys.argv[2])))))

"""`fixvenue load`."""

import json
import math
import os
from contextlib import suppress
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from fixvenue.cli._options import FixVersion, option
from fixvenue.errors import UserError
from fixvenue.scenarios.output import write_file

if TYPE_CHECKING:
    from fixvenue.settings.cluster import ClusterSettings

_DEFAULT_BURST: Final = 100
_INTERRUPTED: Final = 130


class Shape(StrEnum):
    STEADY = "steady"
    RAMP = "ramp"
    BURST = "burst"


def register(app: typer.Typer) -> None:
    app.command()(load)
    app.command()(load_worker)


def _number(metavar: str, words: str, least: float = 0, most: float | None = None) -> Any:
    return option(metavar, words, min=least, max=most, callback=_finite)


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("it must be a number")
    return value


Texts = list[str] | None
Nats = Annotated[str | None, option("URL", "The NATS that joins the leader and its workers.")]
Config = Annotated[Path | None, option("FILE", "Settings, for NATS's login and TLS in [cluster].")]


def load(
    address: Annotated[str, typer.Argument(metavar="[HOST:PORT]")] = "127.0.0.1:9878",
    rate: Annotated[float, _number("N", "Requests a second, in all.", 0.01, 10_000_000)] = 1000,
    duration: Annotated[float, _number("SECONDS", "How long to send.", 0.01, 604_800)] = 10,
    shape: Annotated[Shape, typer.Option(help="A ramp ends at --rate.")] = Shape.STEADY,
    start_rate: Annotated[
        float | None, _number("N", "A ramp's first rate; 0 by default.", 0, 10_000_000)
    ] = None,
    burst: Annotated[
        int | None, _number("N", "Requests in each burst; 100 by default.", 1, 10**6)
    ] = None,
    sessions: Annotated[
        int | None, _number("N", "FIX sessions; by default one per process.", 1, 10_000)
    ] = None,
    processes: Annotated[int, _number("N", "Processes that send, on each machine.", 1, 64)] = 1,
    workers: Annotated[
        int | None, _number("N", "Send from N machines that run load-worker.", 1, 1000)
    ] = None,
    nats: Nats = None,
    config: Config = None,
    symbols: Annotated[Texts, option("SYMBOL[=PRICE],...", "By default, 4 test symbols.")] = None,
    tick: Annotated[str, option("PRICE", "The step between prices.")] = "0.01",
    mix: Annotated[str | None, option("KIND=WEIGHT,...", "See the kinds above.")] = None,
    max_open: Annotated[int, _number("N", "The most open orders per session.", 1, 1_000_000)] = 200,
    seed: Annotated[int, option("N", "Fixes the sequence of orders.")] = 1,
    sender: Annotated[
        Texts, option("COMPID,...", "SenderCompIDs, or a prefix to number; LOAD by default.")
    ] = None,
    target: Annotated[str, option("COMPID", "The TargetCompID.")] = "BATS",
    fix_version: Annotated[FixVersion, typer.Option(help="The FIX version.")] = FixVersion.FIX42,
    password: Annotated[str | None, option("TEXT", "Sent on each Logon.")] = None,
    tag: Annotated[
        Texts, option("TAG=VALUE", "A field for each order, or for each header. Repeatable.")
    ] = None,
    logon_tag: Annotated[Texts, option("TAG=VALUE", "A field for each Logon. Repeatable.")] = None,
    tls_ca: Annotated[str | None, option("FILE", "Use TLS, trusting this PEM file.")] = None,
    timeout: Annotated[
        float, _number("SECONDS", "Give up after this long with no answer.", 0.01, 3600)
    ] = 10,
    min_rate: Annotated[float | None, _number("N", "Fail below this achieved rate.")] = None,
    max_p50_ms: Annotated[float | None, _number("MS", "Fail above this median.")] = None,
    max_p99_ms: Annotated[float | None, _number("MS", "Fail above this p99.")] = None,
    max_latency_ms: Annotated[
        float | None, _number("MS", "Fail if any request takes longer.")
    ] = None,
    max_rejected_pct: Annotated[
        float | None, _number("PCT", "Fail if more are rejected; 50 by default.", 0, 100)
    ] = None,
    max_unanswered: Annotated[int, _number("N", "Fail if more go unanswered.")] = 0,
    json_file: Annotated[Path | None, option("FILE", "Write the result as JSON.", "--json")] = None,
    html_file: Annotated[Path | None, option("FILE", "Write a page of plots.", "--html")] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="No live display.")] = False,
) -> None:
    """Load-test this venue, or any other FIX acceptor.

    Requests go on schedule, and latency counts from when each was due. The sessions' sequence
    numbers restart at 1. Exits 1 if a request goes unanswered, most are rejected, or a threshold
    is missed.

    \b
    Kinds for --mix:
      limit marketable ioc fok market reserve hidden post-only peg midpoint stop stop-limit
      cancel replace

    \b
    Example:
      fixvenue load --rate 5000 --duration 30 --max-p99-ms 20 --html load.html
      fixvenue load --shape ramp --rate 60000 --sessions 8 --processes 2
      fixvenue load localhost:5001 --target OMS --symbols IBM=185 --mix limit=3,cancel=2
    """
    from fixvenue.load import plan as reading
    from fixvenue.load.page import page
    from fixvenue.load.result import Thresholds, summarise
    from fixvenue.load.run import run
    from fixvenue.load.schedule import Schedule
    from fixvenue.load.text import live_display, report

    if start_rate is not None and shape is not Shape.RAMP:
        raise UserError("--start-rate needs --shape ramp")
    if burst is not None and shape is not Shape.BURST:
        raise UserError("--burst needs --shape burst")
    if workers is None and (nats or config):
        raise UserError("--nats and --config need --workers")
    cluster = _cluster_settings(nats, config) if workers else None
    processes *= workers or 1
    first_rate = (start_rate or 0) if shape is Shape.RAMP else rate
    together = (burst or _DEFAULT_BURST) if shape is Shape.BURST else 1
    logon_tags = reading.read_tags("--logon-tag", logon_tag or [])
    if password is not None:
        reading.read_text("--password", password)
        # FIX 4.2 has no Password(554), and uses RawData(96).
        in_fix42 = {95: str(len(password)), 96: password}
        logon_tags |= in_fix42 if fix_version is FixVersion.FIX42 else {554: password}
    tick_size = reading.read_price("--tick", tick)
    plan = reading.Plan(
        *reading.read_address(address),
        Schedule(rate, duration, first_rate, together),
        senders=reading.read_senders(sender or [], sessions, processes),
        target=reading.read_text("--target", target),
        begin_string=f"FIX.{fix_version}",
        symbols=reading.read_symbols(symbols or [], tick_size),
        tick=tick_size,
        mix=reading.read_mix(mix),
        max_open=max_open,
        seed=seed,
        processes=processes,
        timeout_s=timeout,
        tags=reading.read_tags("--tag", tag or []),
        logon_tags=logon_tags,
        tls_ca=tls_ca,
    )
    _check_outputs(json_file, html_file)

    senders = None
    if cluster is not None and workers is not None:
        from fixvenue.load.remote import RemoteSenders

        senders = RemoteSenders(cluster, workers)
    with live_display(plan, not quiet) as draw:
        tally = run(plan, draw, senders)
    thresholds = Thresholds(
        min_rate, max_p50_ms, max_p99_ms, max_latency_ms, max_rejected_pct, max_unanswered
    )
    result = summarise(tally, thresholds)
    print(report(result), flush=True)
    if json_file is not None:
        write_file(json_file, json.dumps(asdict(result), indent=2) + "\n")
    if html_file is not None:
        write_file(html_file, page(result))
    raise typer.Exit(_INTERRUPTED if result.interrupted else 0 if result.passed else 1)


def load_worker(nats: Nats = None, config: Config = None) -> None:
    """Lend this machine to `fixvenue load --workers N`, for one run after another.

    It sends to whatever address a leader names, so keep strangers off the NATS.

    \b
    Example:
      fixvenue load-worker --nats nats://10.0.0.5:4222
    """
    cluster = _cluster_settings(nats, config)

    import asyncio

    from fixvenue.load.remote import work
    from fixvenue.logs import log_to_stderr
    from fixvenue.server.loop import on_stop_signals

    log_to_stderr("info")

    async def until_stopped() -> None:
        stopping, working = asyncio.Event(), asyncio.create_task(work(cluster))
        working.add_done_callback(lambda _: stopping.set())
        on_stop_signals(stopping.set)
        await stopping.wait()
        while working.cancel():  # the NATS client can swallow a cancellation
            await asyncio.wait([working], timeout=1)
        with suppress(asyncio.CancelledError):
            await working

    asyncio.run(until_stopped())


def _cluster_settings(nats: str | None, config: Path | None) -> "ClusterSettings":
    from fixvenue.cluster import require_client
    from fixvenue.settings.loading import load_settings

    cluster = load_settings(config, {"cluster.nats": nats} if nats else {}, os.environ).cluster
    if cluster.nats is None:
        raise UserError("workers are reached through NATS: give --nats URL")
    require_client()
    return cluster


def _check_outputs(json_file: Path | None, html_file: Path | None) -> None:
    """Before the run, so that a long one is not lost to a slip."""
    if json_file and html_file and json_file.resolve() == html_file.resolve():
        raise UserError("--json and --html name the same file")
    for path in filter(None, (json_file, html_file)):
        if path.is_dir():
            raise UserError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise UserError(f"cannot write {path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise UserError(f"cannot write {path}: permission denied")

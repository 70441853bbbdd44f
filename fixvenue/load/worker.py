"""One process's share of a run: every Nth request of the schedule, over every Nth session."""

from collections.abc import Callable
from itertools import cycle, islice
from typing import Final

from fixvenue.errors import UserError
from fixvenue.load.network import Network
from fixvenue.load.plan import Plan
from fixvenue.load.sample import SAMPLE_NS, Ending, Sample
from fixvenue.load.schedule import SECOND_NS
from fixvenue.load.session import HEARTBEAT_S, Session

IN_FLIGHT_LIMIT: Final = 200_000  # unanswered requests; it also bounds the bytes not yet written
EXAMPLE_LIMIT: Final = 5
_BATCH_LIMIT: Final = 64  # requests between one look at the sockets and the next
_HEARTBEAT_NS: Final = HEARTBEAT_S * SECOND_NS * 2 // 3
_LOGOUT_WAIT_NS: Final = SECOND_NS


class Worker:
    def __init__(
        self,
        plan: Plan,
        number: int,
        run_id: str,
        publish: Callable[[Sample], None],
        told_to_stop: Callable[[], bool],
        in_flight_limit: int = IN_FLIGHT_LIMIT,
    ) -> None:
        self._plan = plan
        self._publish = publish
        self._told_to_stop = told_to_stop
        self._in_flight_limit = in_flight_limit
        self._network = Network(plan)
        numbers = range(number, len(plan.senders), plan.processes)
        self._sessions = [Session(plan, each, run_id) for each in numbers]
        self._share = range(number, plan.schedule.total, plan.processes)
        self._timeout_ns = round(plan.timeout_s * SECOND_NS)
        self._sample = Sample()
        self._ending = Ending()
        self._measuring = True
        self._stopping = False
        self._answered = 0
        self._progress_ns = 0  # when an answer last came, or none was owed
        self._heartbeat_ns = _HEARTBEAT_NS

    def log_on(self) -> None:
        """Raises UserError."""
        network = self._network
        for session in self._sessions:
            network.connect(session)
            session.log_on(network.stamp())
            network.write(session)
            deadline_ns = network.now_ns() + self._timeout_ns
            while not (session.logged_on or network.problems) and network.now_ns() < deadline_ns:
                network.serve(deadline_ns, Sample())
            if not session.logged_on:
                silence = f"{session.sender}: no answer in {self._plan.timeout_s:g} s"
                raise UserError(
                    f"cannot log on to {self._plan.address} as {(network.problems or [silence])[0]}"
                    ". Check --sender, --target, --fix-version, --password and the acceptor's log"
                )

    def run(self, origin_ns: int) -> Ending:
        network, ending = self._network, self._ending
        network.origin_ns = origin_ns
        self._send_on_schedule()
        self._await_answers()
        self._publish(self._sample)
        self._measuring, self._sample = False, Sample()
        for session in self._sessions:
            ending.unanswered.update(
                "cancel of a done order" if kind == "cancel" and order.done else kind
                for _, _, kind, order in session.awaited.values()
            )
            room = EXAMPLE_LIMIT - len(ending.unanswered_examples)
            ending.unanswered_examples += islice(session.awaited, room)
        self._clean_up()
        ending.left_open = sum(len(session.flow.open) for session in self._sessions)
        ending.problems += network.problems
        return ending

    def close(self) -> None:
        self._network.close()

    def _send_on_schedule(self) -> None:
        network, ending, schedule = self._network, self._ending, self._plan.schedule
        give_up_ns = round(schedule.duration_s * SECOND_NS) + self._timeout_ns
        turns, due_times = cycle(self._sessions), map(schedule.due_ns, self._share)
        due_ns, sent = next(due_times, None), 0
        excused = False  # behind only because the acceptor held us back
        while due_ns is not None:
            now_ns, stamp, sample = network.now_ns(), network.stamp(), self._sample
            room = self._in_flight_limit - sent + self._answered
            if sent == self._answered:
                self._progress_ns = now_ns
            if self._stopping or network.problems:
                ending.stopped_ns = now_ns
                return
            if now_ns > give_up_ns or (not room and now_ns > self._progress_ns + self._timeout_ns):
                ending.unsent = len(self._share) - sent
                return
            if not room:
                excused = ending.held_back = True
            elif due_ns > now_ns:
                excused = False
            written = set()
            for _ in range(min(room, _BATCH_LIMIT)):
                if due_ns is None or due_ns > now_ns:
                    break
                session = next(turns)
                sample.sent[session.request(due_ns, now_ns, stamp)] += 1
                if not excused:
                    sample.lateness_us.append((now_ns - due_ns) // 1000)
                written.add(session)
                due_ns, sent = next(due_times, None), sent + 1
            for session in written:
                network.write(session)
            self._turn((due_ns or 0) if room else give_up_ns)

    def _await_answers(self, excepting: int = 0) -> None:
        """An acceptor that is behind gets all the time it needs, for as long as it is answering."""
        network = self._network
        self._progress_ns = network.now_ns()
        while (
            sum(len(session.awaited) for session in network.sockets) > excepting
            and network.now_ns() < self._progress_ns + self._timeout_ns
        ):
            self._turn(self._progress_ns + self._timeout_ns)

    def _clean_up(self) -> None:
        """Cancels what still rests, unmeasured, and logs out."""
        network = self._network
        given_up = sum(len(session.awaited) for session in network.sockets)
        for session in [*network.sockets]:
            session.cancel_all(network.now_ns(), network.stamp())
            network.write(session)
        self._await_answers(excepting=given_up)
        for session in [*network.sockets]:
            session.log_out(network.stamp())
            network.write(session)
        deadline_ns = network.now_ns() + _LOGOUT_WAIT_NS
        while network.sockets and network.now_ns() < deadline_ns:
            network.serve(deadline_ns, Sample())

    def _turn(self, until_ns: int) -> None:
        network, sample = self._network, self._sample
        sample_ends_ns, before = (sample.index + 1) * SAMPLE_NS, len(sample.latency_us)
        network.serve(min(until_ns, sample_ends_ns), sample)
        if len(sample.latency_us) > before:
            self._answered += len(sample.latency_us) - before
            self._progress_ns = sample.last_answer_ns
        now_ns = network.now_ns()
        if now_ns < sample_ends_ns:
            return
        if self._measuring:
            self._publish(sample)
        self._sample = Sample(now_ns // SAMPLE_NS)
        self._stopping = self._told_to_stop()
        if now_ns >= self._heartbeat_ns:
            self._heartbeat_ns = now_ns + _HEARTBEAT_NS
            for session in [*network.sockets]:
                session.heartbeat(network.stamp())
                network.write(session)

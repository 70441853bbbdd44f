"""A gateway's matching units, wherever they are; and the default, one unit in the same process."""

from collections.abc import Callable

from pydantic import BaseModel, Field

from fixvenue.settings.model import Settings
from fixvenue.store.folder import Folder
from fixvenue.store.layout import check_unit_count
from fixvenue.store.unit_store import UnitStore
from fixvenue.unit.queries.market import SetCrowd
from fixvenue.unit.unit import MatchingUnit
from fixvenue.venue.cycle import Cycle
from fixvenue.venue.delayed_link import delay_seed, join_with_delay
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.local import LocalLink


class Process(BaseModel):
    role: str = Field(description="gateway or unit.")
    number: int
    present: bool = Field(description="False while it is away. The rest is as it last said.")
    this: bool = Field(default=False, description="It is the gateway that answers.")
    host: str = ""
    pid: int = 0
    uptime_s: float = 0
    cpu_s: float = Field(default=0, description="Processor time since it started.")
    unacknowledged: int = Field(default=0, description="Items sent that others have yet to store.")
    problems: list[str] = []

    @property
    def name(self) -> str:
        return f"{self.role}-{self.number}"


class Units:
    count = 1
    folder: Folder | None  # the gateway's

    def join(self, cycle: Cycle, give_up: Callable[[Exception], None]) -> Link:
        raise NotImplementedError

    def restore(self) -> None:
        """After the gateway has been."""

    async def start(self) -> dict[str, int]:
        """Once the gateway's cycle runs. Returns the feed's ports."""
        raise NotImplementedError

    async def quieten(self) -> None:
        """Before the sessions are logged out."""

    def settle(self) -> None:
        """After the last barrier."""

    def halt(self) -> None:
        """Nothing more may be stored or sent."""

    async def close(self) -> None:
        pass

    def processes(self) -> list[Process]:
        """Empty for a venue that is one process."""
        return []

    def troubles(self) -> list[str]:
        """What is wrong for now."""
        return []


class OwnUnit(Units):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.folder = None
        if settings.data_dir is not None:
            check_unit_count(settings.data_dir, None)
            self.folder = Folder(settings.data_dir, settings.venue, settings.rules)

    def join(self, cycle: Cycle, give_up: Callable[[Exception], None]) -> Link:
        folder, seed = self.folder, delay_seed()
        self._cycle = cycle if seed is None else Cycle(folder.database if folder else None, give_up)
        self.unit = unit = MatchingUnit(self._settings, self._cycle.scheduler)
        self._cycle.after_commit.append(unit.feed.release)
        self._link: Link
        if seed is None:
            self._link = LocalLink(unit)
        else:
            self._link = join_with_delay(cycle, self._cycle, unit, folder, seed)
        return self._link

    def restore(self) -> None:
        if self.folder is not None:
            self._cycle.parts.append(UnitStore(self.folder.unit, self.unit))

    async def start(self) -> dict[str, int]:
        ports = await self.unit.feed.start()
        self._cycle.running = True
        await self.unit.start()
        return ports

    async def quieten(self) -> None:
        await self._link.ask(SetCrowd(None)).result()

    def halt(self) -> None:
        self._cycle.running = False

    async def close(self) -> None:
        await self.unit.close()

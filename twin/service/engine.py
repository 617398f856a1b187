"""The twin over a data folder, with no network and no threads of its own."""

from collections.abc import Callable

from connectors.store import Store
from twin.errors import InputError
from twin.estimation.estimator import Belief, Estimator
from twin.plant.config import Plant
from twin.service.alarms import AlarmPanel
from twin.service.backlog import SETTLE, BacklogGauge
from twin.service.desk import Desk
from twin.service.journal_reader import JournalReader
from twin.service.reconfiguration import reconfigure
from twin.service.twins import Twins


class Engine:
    def __init__(
        self, plant: Plant, store: Store, clock: Callable[[], float], settle: float = SETTLE
    ) -> None:
        self.plant = plant
        self.store = store
        self.clock = clock
        self.panel = AlarmPanel(plant, store, clock)
        reconfigure(store, plant, self.panel)
        self.desk = Desk(plant, store, clock, self.panel)
        self.backlog = BacklogGauge(settle)
        self.reader = JournalReader(plant, store, self.backlog)
        self.twins = Twins(plant, store, clock, self.panel, self.backlog)

    def decode(self) -> None:
        while self.reader.run_once() and not self.twins.stopping.is_set():
            pass

    def catch_up(self) -> None:
        """Do here and now what the scheduler does bit by bit."""
        self.decode()
        self.twins.tick()
        self.panel.remind()

    def present(self, reactor: str) -> tuple[Estimator, Belief]:
        """Where a running batch stands, to forecast from. Any thread may ask."""
        live = self.twins.live(self.desk.running_batch(reactor))
        if live is None or live.present is None:
            raise InputError(f"The twin has no estimate for {reactor} yet. Try again in a moment.")
        return live.tracker.estimator, live.present.belief

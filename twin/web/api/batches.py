"""Starting and ending batches."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query

from twin.plant.batch import Batch, parse_batch
from twin.service.engine import Engine
from twin.service.setup import Setup
from twin.web import answers
from twin.web.api.common import Entry, Twin, TypedTime, time_of
from twin.web.progress import tell_batch

router = APIRouter(tags=["Batches"])

_EXAMPLE = {
    "reactor": "box1",
    "start": "2026-03-02 09:30",
    "solids": [{"kind": "cattle_manure", "mass": "120 t", "total_solids": "22,5 %"}],
}
BatchDocument = Annotated[
    dict[str, Any], Body(description="The keys of a batch file", examples=[_EXAMPLE])
]


class Ending(Entry):
    time: TypedTime | None = None


def read_batch(engine: Engine, document: dict[str, Any]) -> Batch:
    return parse_batch(document, engine.plant, "batch")


@router.post("/batches")
def start_batch(
    engine: Twin,
    document: BatchDocument,
    end_previous: Annotated[bool, Query(description="End a running batch at this start")] = False,
) -> answers.Batch:
    """Start a batch. With the start of a batch that runs, this corrects that batch."""
    batch = read_batch(engine, document)
    stored = engine.desk.start_batch(batch, end_previous=end_previous)
    return tell_batch(stored, batch, engine.plant.zone)


@router.post("/reactors/{reactor}/batch/end")
def end_batch(engine: Twin, reactor: str, ending: Ending | None = None) -> answers.Batch:
    """End the running batch, at the time given or else now."""
    time = time_of(engine, ending.time).timestamp() if ending and ending.time else None
    stored = engine.desk.end_batch(reactor, time)
    return tell_batch(stored, Setup.load(engine.store, stored).batch, engine.plant.zone)


@router.delete("/reactors/{reactor}/batch")
def discard_batch(engine: Twin, reactor: str) -> answers.Batch:
    """Take back a running batch that was entered by mistake. Its readings stay."""
    batch = Setup.load(engine.store, engine.desk.running_batch(reactor)).batch
    return tell_batch(engine.desk.discard_batch(reactor), batch, engine.plant.zone)

"""Looking at the plant and its reactors."""

from math import inf
from typing import Annotated

from fastapi import APIRouter, Query, Request

from connectors.store.batches import StoredBatch
from twin import __version__
from twin.errors import InputError, NotFoundError
from twin.estimation.results import COLUMNS, FIELDS
from twin.plant.feedstocks import FEEDSTOCKS
from twin.plant.spelling import suggest
from twin.service.engine import Engine
from twin.service.setup import Setup
from twin.web import answers, series
from twin.web.api.common import Twin, TypedTime, time_of
from twin.web.progress import Expectation, batch_result, size_of, standing
from twin.web.sensors import lab_samples, sensor_health
from twin.web.wording import local

router = APIRouter(tags=["Plant"])

# Named one by one, so that a table added to the plant file stays private until it is listed.
_PUBLIC_SETTINGS = {"name", "timezone", "step", "logs", "reactors"}
Label = Annotated[str | None, Query(description="A batch's label; left out, the newest")]


@router.get("/plant")
def overview(request: Request) -> answers.Overview:
    """Every reactor at a glance, most urgent first."""
    return answers.Overview(plant=_status(request), reactors=request.app.state.cards.all())


@router.get("/settings")
def settings(engine: Twin) -> answers.Settings:
    """The reactors and their sensors, as a client needs them to read a log or lab file."""
    document = engine.plant.model_dump(mode="json", exclude_unset=True, include=_PUBLIC_SETTINGS)
    return answers.Settings(plant=document, feedstocks=list(FEEDSTOCKS))


@router.get("/reactors/{reactor}")
def reactor_detail(
    request: Request, engine: Twin, reactor: str, batch: Label = None
) -> answers.ReactorDetail:
    """A reactor with one of its batches, its sensors, lab results and actions."""
    store, zone, stored = engine.store, engine.plant.zone, _find(engine, reactor, batch)
    detail = answers.ReactorDetail(
        plant=_status(request),
        card=request.app.state.cards.of(reactor),
        has_tank=bool(engine.plant.reactors[reactor].pump_flow),
        sensors=sensor_health(engine, reactor),
    )
    if stored:
        setup = Setup.load(store, stored)
        detail.batch = batch_result(store, stored, setup.batch, zone)
        detail.card.size = size_of(setup.reactor, setup.batch)
        detail.lab = lab_samples(engine, stored)
        detail.actions = series.actions(store, stored, setup)
        if stands := standing(store, stored, setup, Expectation(store, stored), zone):
            detail.progress, detail.estimate = stands.progress, dict(stands.estimate.values)
            detail.statement = stands.summary.assessment.statement
    return detail


@router.get("/reactors/{reactor}/series")
def reactor_series(
    engine: Twin,
    reactor: str,
    batch: Label = None,
    since: TypedTime | None = None,
    until: TypedTime | None = None,
    points: Annotated[int, Query(ge=10, le=5000, description="The most in one curve")] = 700,
    curves: Annotated[str, Query(description="Names, with commas between; left out, all")] = "",
) -> answers.Series:
    """A batch's estimates and measurements, its newest forecast, and what happened when."""
    stored = _find(engine, reactor, batch)
    if stored is None:
        raise NotFoundError(f"{reactor} has had no batch yet. Start one first.")
    first = time_of(engine, since, "since").timestamp() if since else -inf
    last = time_of(engine, until, "until").timestamp() if until else inf
    return series.series(engine.store, stored, first, last, points, _fields(curves))


@router.get("/reactors/{reactor}/batches")
def batches(engine: Twin, reactor: str) -> list[answers.BatchResult]:
    """Every batch that a reactor has held, newest first."""
    engine.plant.reactor_named(reactor)
    store = engine.store
    return [
        batch_result(store, stored, Setup.load(store, stored).batch, engine.plant.zone)
        for stored in reversed(store.batches.of(reactor))
    ]


def _status(request: Request) -> answers.Status:
    state = request.app.state
    plant, health = state.service.engine.plant, state.service.health()
    return answers.Status(
        name=plant.name,
        timezone=plant.timezone,
        now=local(state.service.engine.clock() // 1, plant.zone),
        simulated=state.simulated,
        locked=state.access.is_locked,
        version=__version__,
        broker=health.broker,
        problems=health.problems,
        warnings=health.warnings,
    )


def _find(engine: Engine, reactor: str, label: str | None) -> StoredBatch | None:
    engine.plant.reactor_named(reactor)
    if label is None:
        return next(reversed(engine.store.batches.of(reactor)), None)
    if stored := engine.store.batches.find(reactor, label):
        return stored
    raise NotFoundError(f"{reactor} has no batch {label!r}. Choose one of its earlier batches.")


def _fields(curves: str) -> list[str]:
    """The columns named, each with its band."""
    names = curves.split(",") if curves else list(COLUMNS)
    if unknown := [name for name in names if name not in COLUMNS]:
        raise InputError(f"curves: there is no {unknown[0]!r}. {suggest(unknown[0], COLUMNS)}")
    return [field for field in FIELDS if field.removesuffix("_low").removesuffix("_high") in names]

"""Looking ahead: what a planned load will do, and what an action would change."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field

from twin.estimation.estimator import Estimator
from twin.estimation.results import Scenario
from twin.plant.documents import validate
from twin.web import answers
from twin.web.api.batches import BatchDocument, read_batch
from twin.web.api.common import Entry, Twin
from twin.web.comparison import compare, outcome
from twin.web.progress import size_of

router = APIRouter(tags=["Forecasts"])

MOST_SCENARIOS = 6


class Question(Entry):
    scenarios: list[dict[str, Any]] = Field(
        [],
        max_length=MOST_SCENARIOS,
        description=f"Each has any of the keys {', '.join(Scenario.model_fields)}",
        examples=[[{"bicarbonate": "25 kg"}, {"pump_on": "10 min", "pump_every": "1 h"}]],
    )
    remedy: bool = Field(False, description="Also find the least action that averts souring")


@router.post("/batches/preview")
def preview_batch(engine: Twin, document: BatchDocument) -> answers.Preview:
    """The methane and the risk of souring to expect of a load. Nothing is stored."""
    batch = read_batch(engine, document)
    reactor, zone = engine.plant.reactor_named(batch.reactor), engine.plant.zone
    estimator = Estimator(reactor, batch)
    belief = estimator.start()
    expected = outcome(estimator, belief, Scenario(), zone)
    is_risky = expected.souring_probability >= reactor.limits.souring_probability
    return answers.Preview(
        size=size_of(reactor, batch),
        start=batch.start.astimezone(zone),
        outcome=expected,
        advice=estimator.remedy(belief).advice if is_risky else "",
    )


@router.post("/reactors/{reactor}/what-if")
def what_if(engine: Twin, reactor: str, question: Question) -> answers.Comparison:
    """The running batch's course as it is, and with each change made now. Nothing is stored."""
    scenarios = [validate(Scenario, document, "scenario") for document in question.scenarios]
    return compare(*engine.present(reactor), scenarios, question.remedy, engine.plant.zone)

"""The topic filters that bring in every sensor's messages, and none of the twin's own."""

from connectors.topics import overlap, without_overlap
from twin.errors import InputError
from twin.plant.config import Plant
from twin.plant.connections import MqttSettings


def own_topics(plant: Plant) -> list[str]:
    """Filters for all that the twin publishes."""
    prefix = (plant.mqtt or MqttSettings()).prefix
    return [f"{prefix}/status", f"{prefix}/+/estimate", f"{prefix}/+/alert/#"]


def subscriptions_of(plant: Plant) -> list[str]:
    own = own_topics(plant)
    filters = without_overlap(
        _filter_for(plant, reactor, sensor, own)
        for reactor, settings in plant.reactors.items()
        for sensor in settings.sensors
    )
    for topic in filters:
        if _covers_any(topic, own):
            raise InputError(
                f"the sensors' topics overlap, and {topic}, which covers them, would also bring"
                " back what the twin publishes. Write them with fewer wildcards"
            )
    return filters


def _filter_for(plant: Plant, reactor: str, sensor: str, own: list[str]) -> str:
    """Default topics share wide filters: they stay few, and a misspelt topic is noticed."""
    topic = plant.topic_of(reactor, sensor)
    candidates = [topic]
    if plant.reactors[reactor].sensors[sensor].topic is None:
        root = topic.removesuffix(f"/{reactor}/{sensor}")
        candidates = [f"{root}/{reactor}/+", f"{root}/+/{sensor}"]
    for candidate in candidates:
        if not _covers_any(candidate, own):
            return candidate
    raise InputError(
        f"reactors.{reactor}.sensors.{sensor}: {topic} would bring back what the twin publishes"
        f" ({', '.join(own)}). Give the sensor another name or a narrower topic"
    )


def _covers_any(topic: str, others: list[str]) -> bool:
    return any(overlap(topic, other) for other in others)

"""Says in plain words how a plant file is understood, and what looks like an oversight."""

from collections import defaultdict
from collections.abc import Iterator

from twin.errors import InputError
from twin.plant.batch import Batch
from twin.plant.conditioning.gas import ROOM_TEMPERATURE, Meter
from twin.plant.config import Plant, Reactor
from twin.plant.secrets import SectionWithSecrets
from twin.plant.sensors import GAS_METERS, Measures, Sensor, meter_condition
from twin.plant.units import DAY, MINUTE
from twin.service.connecting import MQTT_PORT, MQTT_TLS_PORT
from twin.service.notifier import channels_of, monitor_of


def describe_plant(plant: Plant) -> list[str]:
    routes = ", ".join(plant.notifications.routes)
    lines = [
        f"{plant.name}: times in {plant.timezone}, an estimate every {plant.step / MINUTE:g} min",
        f"  Broker         {_broker(plant)}",
        f"  InfluxDB       {plant.influxdb.url if plant.influxdb else 'none'}",
        f"  Operator page  http://{plant.web.host}:{plant.web.port}",
        f"  Notifications  {routes or 'none'}",
    ]
    for name, reactor in plant.reactors.items():
        kind = "a leach bed with a tank" if reactor.pump_flow else "a flooded bed or a bottle"
        lines += ["", f"Reactor {name}: {kind}", *_sensor_table(plant, name)]
    return lines


def describe_batch(batch: Batch, plant: Plant) -> str:
    solids = ", ".join(f"{solid.mass:.6g} kg of {solid.kind}" for solid in batch.solids)
    start = batch.start.astimezone(plant.zone)
    return (
        f"{solids} in {batch.reactor}, from {start:%Y-%m-%d %H:%M %Z}"
        f" for {batch.duration / DAY:g} days"
    )


def notes_on(plant: Plant) -> list[str]:
    """What is allowed, but probably not meant."""
    reactors = plant.reactors.items()
    notes = [f"{name}: {note}" for name, reactor in reactors for note in _notes_on_reactor(reactor)]
    return [*notes, *_shared_sources(plant), *_unreadable_secrets(plant)]


def _broker(plant: Plant) -> str:
    if plant.mqtt is None:
        return f"embedded, at 127.0.0.1:{MQTT_PORT}. It is for trials: a plant needs Mosquitto"
    port = plant.mqtt.port or (MQTT_TLS_PORT if plant.mqtt.tls else MQTT_PORT)
    return f"{plant.mqtt.host}:{port}{' with TLS' if plant.mqtt.tls else ''}"


def _sensor_table(plant: Plant, reactor: str) -> Iterator[str]:
    sensors = plant.reactors[reactor].sensors
    kinds = {name: _kind(sensor) for name, sensor in sensors.items()}
    name_width = max(map(len, kinds), default=0)
    kind_width = max(map(len, kinds.values()), default=0)
    for name, sensor in sensors.items():
        source = plant.topic_of(reactor, name) + (f"  {sensor.path}" if sensor.path else "")
        yield f"  {name:{name_width}}  {kinds[name]:{kind_width}}  {source}"
        if sensor.measures in GAS_METERS:
            yield f"  {'':{name_width}}  ({_conditions(Meter.of(sensors, name))})"


def _kind(sensor: Sensor) -> str:
    amount = f"{sensor.scale:g} {sensor.unit or ''}".strip() if sensor.scale != 1 else sensor.unit
    counts = {"total": "", "interval": " per interval", "tips": " per tip"}[sensor.counts]
    return f"{sensor.measures}{f' in {amount}' if amount else ''}{counts}"


def _conditions(meter: Meter) -> str:
    gas = "wet gas" if meter.is_wet else "dry gas"
    if meter.is_normalised:
        return f"{gas}, normalised by the meter"
    temperature, pressure = (
        f"what {source} measures" if isinstance(source, str) else f"{source:g} {unit}"
        for source, unit in ((meter.temperature, "°C"), (meter.pressure, "hPa"))
    )
    return f"{gas} at {temperature} and {pressure}"


def _notes_on_reactor(reactor: Reactor) -> Iterator[str]:
    meters = reactor.sensors_of(*GAS_METERS)
    if not meters:
        yield "without a gas meter the twin has little to correct its model with."
    for name in meters:
        stated = meter_condition(reactor.sensors, name, Measures.GAS_TEMPERATURE)
        if stated is None and not reactor.sensors[name].is_normalised:
            yield (
                f"{name} is taken to be at {ROOM_TEMPERATURE:g} °C. State `gas_temperature`,"
                ' or a unit such as "NL" if the meter corrects by itself.'
            )
    if reactor.pump_flow and not reactor.sensors_of(Measures.PUMP_STATE, Measures.PUMP_FLOW):
        yield "no sensor tells the twin when the pump runs."


def _shared_sources(plant: Plant) -> Iterator[str]:
    """Reactors can share a barometer or a pump, but gas would be counted twice."""
    meters = defaultdict(list)
    for name, reactor in plant.reactors.items():
        for meter in reactor.sensors_of(*GAS_METERS):
            source = (plant.topic_of(name, meter), reactor.sensors[meter].path)
            meters[source].append(f"{name}/{meter}")
    for (topic, _), names in meters.items():
        if len(names) > 1:
            yield f"{' and '.join(names)} read the same value on {topic}."


def _unreadable_secrets(plant: Plant) -> Iterator[str]:
    """No error, since the service may be started with another environment than this command."""
    for place, table in (("mqtt", plant.mqtt), ("influxdb", plant.influxdb), ("web", plant.web)):
        if isinstance(table, SectionWithSecrets):
            yield from (f"{place}.{fault}" for fault in _faults_of_secrets(table))
    try:
        channels_of(plant)
        monitor_of(plant)
    except InputError as error:
        yield str(error)


def _faults_of_secrets(table: SectionWithSecrets) -> Iterator[str]:
    for key in type(table).model_fields:
        if key.endswith("_env"):
            try:
                table.secret(key.removesuffix("_env"))
            except InputError as error:
                yield str(error)

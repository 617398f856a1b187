"""Times decoding and conditioning, and measures what faults put into simulated logs still cost.

Run from the top of a checkout: python -m benchmarks.signals ../shared/bench/cases
"""

import random
import sys
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from statistics import median

from benchmarks.timing import cpu_seconds
from twin.plant.conditioning import Conditioner
from twin.plant.config import Plant, Reactor, load_plant
from twin.plant.observations import Observation, Reading
from twin.service.decoding import Decoder
from twin.service.logs import read_logs

PAYLOADS = (b"280.74", b'{"time": "2026-03-02T08:10:00Z", "value": 280.74}')
FAULTY_READINGS = 1200  # the first eight days, in which gas and water move most
TRIALS = 3

# Each gives the values that are sent from the fault on, in place of the true ones.
Fault = Callable[[list[float]], list[float]]
COUNTER_FAULTS: dict[str, Fault] = {
    "One false zero": lambda true: [0, *true[1:]],
    "20 false zeros": lambda true: [0] * 20 + true[20:],
    "A spike": lambda true: [3 * true[0], *true[1:]],
    "Frozen for 10 hours": lambda true: true[:1] * 60 + true[60:],
    "A reset": lambda true: [value - true[0] for value in true],
    "A smeared reset": lambda true: (
        [0.8 * true[0], 0.3 * true[0]] + [v - true[0] for v in true[2:]]
    ),
}
SCALE_FAULTS: dict[str, Fault] = {
    "Leaning": lambda true: [2 * true[0], *true[1:]],
    "One false zero": lambda true: [0, *true[1:]],
    "A tare": lambda true: [value - true[0] for value in true],
}


def time_decoding() -> None:
    sensors = {f"s{number}": {"measures": "gas_volume", "unit": "L"} for number in range(10)}
    reactors = {f"r{n}": {"temperature": "37 degC", "sensors": sensors} for n in range(300)}
    decode = Decoder(Plant.model_validate({"name": "Large", "reactors": reactors})).decode
    for payload in PAYLOADS:
        names = {"decode": decode, "message": ("leachtwin/r7/s3", payload, 1.8e9, False)}
        best = min(timeit.repeat("decode(*message)", number=5000, repeat=20, globals=names))
        print(f"Decoding {payload.decode()} among 3000 sensors: {best / 5000 * 1e6:.1f} µs")


def condition(reactor: Reactor, readings: list[Reading]) -> list[Observation]:
    conditioner = Conditioner(reactor, readings[0].time)
    memory = conditioner.start()
    observations: list[Observation] = []
    for step, group in groupby(readings, lambda reading: -(-reading.time // 900)):
        memory, released = conditioner.condition(memory, list(group), step * 900)
        observations += released
    return observations


def with_fault(readings: list[Reading], fault: Fault, chance: random.Random) -> list[Reading]:
    at = chance.randrange(5, len(readings) - 100)
    sent = zip(readings[at:], fault([reading.value for reading in readings[at:]]), strict=True)
    return readings[:at] + [reading._replace(value=value) for reading, value in sent]


def errors(
    reactor: Reactor, log: list[Reading], chance: random.Random
) -> Iterator[tuple[str, float]]:
    """Each trial's error: as a share of all gas, or at its worst as a share of the first load."""
    gas, tank = ([r for r in log if r.sensor == name][:FAULTY_READINGS] for name in ("gas", "tank"))
    total = sum(one.value for one in condition(reactor, gas))
    masses = {reading.time: reading.value for reading in tank}
    for _ in range(TRIALS):
        for name, fault in COUNTER_FAULTS.items():
            booked = sum(one.value for one in condition(reactor, with_fault(gas, fault, chance)))
            yield f"Counter: {name}", abs(booked / total - 1)
        for name, fault in SCALE_FAULTS.items():
            weighed = condition(reactor, with_fault(tank, fault, chance))
            worst = max(abs(one.value - masses[one.time]) for one in weighed)
            yield f"Scale: {name}", worst / tank[0].value


def main(cases: Path) -> None:
    time_decoding()
    chance, seconds, by_fault = random.Random(1), [], defaultdict(list)
    for case in sorted(cases.iterdir()):
        plant = load_plant(case / "plant.toml")
        log = [one.reading for one in read_logs([case / "sensors.csv"], plant, "r1").readings]
        seconds.append(cpu_seconds(condition, plant.reactors["r1"], log))
        for fault, error in errors(plant.reactors["r1"], log, chance):
            by_fault[fault].append(100 * error)
    print(f"Conditioning 28 days: {median(seconds):.2f} s of CPU (median)")
    for fault, shares in by_fault.items():
        print(f"{fault}: error {median(shares):.2f} % (median), {max(shares):.2f} % (worst)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Sends the readings in files to the running service, for `history` and `lab import`."""

from collections.abc import Sequence
from math import inf
from pathlib import Path

from twin.cli.client import Client
from twin.cli.terminal import progress
from twin.errors import InputError
from twin.plant.observations import Reading
from twin.service.logs import Logs, read_logs
from twin.web import answers

READINGS_AT_A_TIME = 20_000


def import_files(
    client: Client, paths: Sequence[Path], reactor: str | None, label: str | None = None
) -> None:
    """Every file is read before anything is sent. Elapsed times count from batch `label`."""
    if reactor is None and len(client.plant.reactors) > 1:
        logs = _read_for_all(client, paths, label)
    else:
        name = client.choose_reactor(reactor)
        logs = {name: _read(client, paths, name, label)}
    for name, read in logs.items():
        print(*read.summary, sep="\n")
        readings = _final_values(read)
        changed = _send(client, name, readings)
        print(f"{name}: {changed} new or corrected, {len(readings) - changed} known already.")
        if outside := _count_outside(readings, _batches_of(client, name)):
            print(
                f"{name}: {outside} lie outside every batch. They are kept, and count once their"
                " batch is entered with `leachtwin batch start`."
            )


def _read(client: Client, paths: Sequence[Path], reactor: str, label: str | None) -> Logs:
    return read_logs(paths, client.plant, reactor, _start_of(_batches_of(client, reactor), label))


def _read_for_all(client: Client, paths: Sequence[Path], label: str | None) -> dict[str, Logs]:
    """Files that name their reactors. They need not have something for each."""
    logs, refusals = {}, {}
    for name in client.plant.reactors:
        try:
            logs[name] = _read(client, paths, name, label)
        except InputError as error:
            refusals[name] = error
        if name in logs and not logs[name].names_reactor:
            raise InputError(
                "The plant has several reactors, and the file does not say which it is of. Add"
                f" --reactor with one of {', '.join(list(client.plant.reactors)[:20])}."
            )
    if not logs:
        raise next(iter(refusals.values()))
    for name, refusal in refusals.items():
        print(f"{name}: nothing is imported. {refusal}")
    return {name: read for name, read in logs.items() if read.readings}


def _batches_of(client: Client, reactor: str) -> list[answers.Batch]:
    """Newest first."""
    return client.get(list[answers.Batch], "reactors", reactor, "batches")


def _start_of(batches: list[answers.Batch], label: str | None) -> float | None:
    fitting = [batch.start.timestamp() for batch in batches if label in (None, batch.label)]
    if label is not None and not fitting:
        known = ", ".join(batch.label for batch in batches[:20]) or "none"
        raise InputError(f"--batch: there is no batch {label!r}. This reactor has had: {known}.")
    return fitting[0] if fitting else None


def _final_values(logs: Logs) -> list[Reading]:
    """Without those that the lab later corrected, which each import would bring back."""
    return list({logged.reading[:2]: logged.reading for logged in logs.readings}.values())


def _send(client: Client, reactor: str, readings: list[Reading]) -> int:
    changed = 0
    with progress("Importing") as report_progress:
        for first in range(0, len(readings), READINGS_AT_A_TIME):
            body = {"readings": readings[first : first + READINGS_AT_A_TIME]}
            try:
                entered = client.post(answers.Entered, "reactors", reactor, "readings", body=body)
            except InputError as error:
                raise InputError(f"{error} Entered before this: {changed} readings.") from None
            changed += entered.changed
            report_progress((first + READINGS_AT_A_TIME) / len(readings))
    return changed


def _count_outside(readings: list[Reading], batches: list[answers.Batch]) -> int:
    spans = [(b.start.timestamp(), b.end.timestamp() if b.end else inf) for b in batches]
    return sum(not any(start <= r.time <= end for start, end in spans) for r in readings)

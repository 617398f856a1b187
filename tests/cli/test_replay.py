import csv
from datetime import datetime

import pytest

from tests.support.rig import PILOT


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.fixture
def replay(leachtwin, tmp_path):
    """Replays what the pilot's logs held at a time, after `edit` has seen each row."""

    def run(until, edit=lambda row: row):
        for name in ("sensors.csv", "lab.csv"):
            rows = [edit(row) for row in rows_of(PILOT / name)]
            with (tmp_path / name).open("w") as file:
                writer = csv.DictWriter(file, rows[0].keys())
                writer.writeheader()
                writer.writerows(row for row in rows if row.get("reported", row["time"]) <= until)
        logs = (tmp_path / "sensors.csv", tmp_path / "lab.csv")
        out = tmp_path / "out"
        done = leachtwin(
            "replay", PILOT / "plant.toml", *logs, "--batch", PILOT / "batch.toml", "--out", out
        )
        assert done.status == 0, done.err
        return rows_of(out / "estimates.csv"), rows_of(out / "alerts.csv")

    return run


def test_the_files_have_the_promised_columns_and_start_with_the_batch(replay):
    estimates, alerts = replay("2026-03-05T08:00:00Z")
    names = ["vfa_immobile", "vfa_mobile", "vfa_tank", "ph_immobile", "methane", "methane_next_7d"]
    assert estimates[0]["time"] == "2026-03-02T08:00:00+00:00"
    assert len(estimates) == 3 * 96 + 1
    for row in estimates:
        for name in names:
            assert 0 <= float(row[f"{name}_low"]) <= float(row[name]) <= float(row[f"{name}_high"])
    assert list(alerts[0]) == ["time", "reactor", "alert", "state", "severity", "message"]
    assert ("r1", "souring", "raised") in [tuple(row.values())[1:4] for row in alerts]


@pytest.mark.parametrize("cut", ["2026-03-04T05:00:00Z", "2026-03-04T11:07:00Z"])
def test_cutting_the_logs_short_changes_no_earlier_row(replay, cut):
    estimates, alerts = replay("2026-03-05T08:00:00Z")
    short_estimates, short_alerts = replay(cut)
    last = short_estimates[-1]["time"]
    assert last[:16] == cut[:14] + "00"
    assert short_estimates == estimates[: len(short_estimates)]
    assert short_alerts == [row for row in alerts if row["time"] <= last]


def test_a_lab_result_shows_from_when_it_was_reported_as_if_known_at_once(replay):
    until, reported = "2026-03-05T08:00:00Z", datetime.fromisoformat("2026-03-04T05:06:00Z")
    late, _ = replay(until)
    never, _ = replay(until, lambda row: row | {"reported": "9"} if "reported" in row else row)
    at_once, _ = replay(until, lambda row: {k: v for k, v in row.items() if k != "reported"})
    first = next(i for i, r in enumerate(late) if datetime.fromisoformat(r["time"]) >= reported)
    assert late[:first] == never[:first] != at_once[:first]
    assert late[first:] == at_once[first:] != never[first:]


@pytest.mark.parametrize(
    ("time", "words"),
    [
        ("2025-03-02T09:00:00Z", "but the batch starts at"),
        ("2062-03-02T09:00:00Z", "Check `start`"),
    ],
)
def test_logs_of_another_time_are_refused(leachtwin, tmp_path, time, words):
    log = tmp_path / "log.csv"
    log.write_text(f"time,gas\n{time},1\n")
    done = leachtwin(
        "replay", PILOT / "plant.toml", log, "--batch", PILOT / "batch.toml", "--out", tmp_path
    )
    assert done.status == 2
    assert words in done.err

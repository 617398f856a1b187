"""simulate, sensitivity, fit and calibrate, as they are typed."""

import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import known_batches as known
from tests.support.rig import PILOT, Rig, moment
from twin import api
from twin.analysis.curves import gompertz
from twin.plant.config import load_plant
from twin.plant.parameter_files import read_parameters

TRUTH = known.off_default(degradable=0.7)
RIG = "--plant plant.toml --batch batch.toml"
CALIBRATE = "calibrate plant.toml --out fit.toml --parameter degradable --starts 1"


@pytest.fixture
def run(leachtwin, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds a plant, a batch and its log."""
    known.write_files(tmp_path, TRUTH, days=4)
    monkeypatch.chdir(tmp_path)
    return lambda line: leachtwin(*shlex.split(line))


def table(name):
    return np.genfromtxt(name, delimiter=",", names=True, deletechars="")


def test_simulate_writes_every_whole_day_and_a_plot(run):
    line = "simulate --model coutu2022 --days 28 --set S0=150 --set S2=0.06 --set X1=5 --set X2=5"
    assert run(f"{line} --out new/x.csv").status == 0
    rows = table("new/x.csv")
    assert set(range(29)) <= set(rows["day"])
    assert rows["CH4"][rows["day"] == 10] == pytest.approx(22.2122, abs=1e-4)
    assert Path("new/x.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("model", "places"), [("liu2023", 3), ("bellahkim2021-heat", 60)])
def test_simulate_writes_profiles(run, model, places):
    options = "--days 1.1 --per-day 2 --set layers=3 --out x.csv --profiles z.csv --plot x.svg"
    assert run(f"simulate --model {model} {options}").status == 0
    assert list(table("z.csv")["day"]) == list(np.repeat([0, 0.5, 1, 1.1], places))


def test_the_list_has_models_parameters_units_and_sources(leachtwin):
    listed = leachtwin("simulate", "--list").out
    for name, model in api.models().items():
        assert all(
            word in listed for word in [name, model.source, *model.parameters, *model.presets]
        )
    assert "g COD/L" in listed
    assert "digan2019" not in leachtwin("simulate", "--list", "--model", "liu2023").out


def test_the_twin_runs_as_it_is_told(run):
    operation = '--pump-on "3 min" --pump-every "2 h" --temperature "30 degC"'
    assert run(f"simulate {RIG} --days 2 {operation} --out x.csv").status == 0
    assert table("x.csv")[-1][["day", "temperature"]].tolist() == (2, 30)
    assert table("x.csv")["pumped"][-1] == pytest.approx(24 * 0.005)


def test_the_twin_runs_as_it_was_logged(run):
    result = api.simulate(
        parameters=TRUTH, plant="plant.toml", batch="batch.toml", logs=["log.csv"]
    )
    measured = [r.value for r in known.readings(TRUTH, 4) if r.sensor == "methane"]
    assert result["methane"] == pytest.approx(measured, rel=1e-6, abs=1e-6)


def test_sensitivity_ranks_and_writes(run):
    options = "--days 5 --parameter mu1_max,K_S1 --parameter mu0 --output CH4 --out s.csv"
    said = run(f"sensitivity --model coutu2022 {options}").out
    assert said.index(" mu0 ") < said.index(" mu1_max ")
    assert "K_S1 -1.000" in said
    assert table("s.csv").dtype.names == ("day", "dCH4/dmu1_max", "dCH4/dK_S1", "dCH4/dmu0")
    assert Path("s.png").exists()


@pytest.mark.parametrize("reset_on", [None, 20])
def test_fit_reads_a_plain_record(run, reset_on):
    days = np.arange(0, 30, 0.25)
    gas = gompertz(days, 900, 80, 5)
    shown = gas - (days > reset_on) * gas[days == reset_on] if reset_on else gas + 500
    rows = (f"{day};{value:.3f}".replace(".", ",") for day, value in zip(days, shown, strict=True))
    Path("bmp.csv").write_text("\n".join(["day;CH4 [NmL]", *rows, ""]))
    said = run("fit bmp.csv --out curves.csv").out
    assert "gompertz fits best" in said
    assert "NmL/d" in said
    assert table("curves.csv")["gompertz"][-1] == pytest.approx(gas[-1], rel=0.005)
    assert Path("curves.png").exists()


def test_fit_takes_a_counter_through_its_sensor(leachtwin):
    files = ["--plant", PILOT / "plant.toml", "--batch", PILOT / "batch.toml"]
    said = leachtwin("fit", PILOT / "sensors.csv", *files, "--days", 10).out
    assert "Dry gas" in said
    assert "to day 10.0" in said


def test_calibrate_writes_a_file_that_the_plant_can_name(run):
    known.write_files(Path("next"), TRUTH, days=3)
    batches = "--batch batch.toml,log.csv --validate next/batch.toml,next/log.csv"
    said = run(f"{CALIBRATE} {batches} --sensor methane").out
    assert "predict better" in said
    assert Path("fit.png").exists()
    naming = known.PLANT_TEXT.replace("[reactors.r1]", '[reactors.r1]\nparameter_file = "fit.toml"')
    Path("plant.toml").write_text(naming)
    parameters = load_plant(Path("plant.toml")).reactors["r1"].parameters
    assert parameters == pytest.approx(TRUTH, rel=0.01)


def test_calibrate_reads_the_store(run, tmp_path):
    rig = Rig(tmp_path / "data", known.PLANT, now=known.START)
    rig.desk.start_batch(known.BATCH)
    rig.live_until(3, known.readings(TRUTH, 3))
    rig.desk.end_batch("r1")
    rig.desk.start_batch(known.BATCH.model_copy(update={"start": moment(rig.now), "name": "new"}))
    assert "r1/new is left out" in run(f"{CALIBRATE} --data data --sensor gas").out
    assert read_parameters(Path("fit.toml")) == pytest.approx(TRUTH, rel=0.01)
    assert "It holds: r1/2026" in run(f"{CALIBRATE} --data data --batch r2").err
    rig.close()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --model coutu2022 --days 31.45 --out x.csv", "runs out on day 31.45"),
        ("simulate --model coutu --out x.csv", "Did you mean coutu2022?"),
        ("simulate --model coutu2022", "Give --out"),
        ("simulate --model coutu2022 --days nan --out x.csv", "Give more than 0"),
        ("simulate --model coutu2022 --per-day 0 --out x.csv", "rows a day"),
        ("simulate --model coutu2022 --set S0 --out x.csv", "NAME=VALUE"),
        ("simulate --model coutu2022 --set S0=much --out x.csv", "not a number"),
        ("simulate --model coutu2022 --out x.csv --plot x.doc", ".png"),
        ("simulate --model coutu2022 --out .", "is a folder"),
        ("simulate --model coutu2022 --out x.csv --profiles z.csv", "does not resolve depth"),
        (f"simulate --model coutu2022 {RIG} --out x.csv", "takes no plant"),
        ("simulate --out x.csv", "--plant and --batch"),
        (f"simulate {RIG} --pump-on '5 min' --out x.csv", "--pump-every"),
        (f"simulate {RIG} --temperature warm --out x.csv", "temperature"),
        (f"simulate {RIG} --log log.csv --days 9 --out x.csv", "logs end on day 4"),
        (f"simulate {RIG} --log log.csv --out log.csv", "already an input"),
        ("sensitivity --model coutu2022 --output CH5", "Did you mean CH4?"),
        ("fit missing.csv", "missing.csv"),
        ("fit log.csv --plant plant.toml", "both --plant and --batch"),
        (f"fit log.csv {RIG} --column tank", "not a gas counter"),
        (f"{CALIBRATE} log.csv", "Give --batch"),
        (f"{CALIBRATE} --batch batch.toml", "has no logs"),
        (f"{CALIBRATE} log.csv --batch batch.toml --validate batch.toml", "Every batch is kept"),
        (f"{CALIBRATE} log.csv --batch batch.toml --sensor pump", "no readings that can be fitted"),
        (f"{CALIBRATE} log.csv --batch batch.toml --holdout 25", "such as 0.25"),
        (f"{CALIBRATE} --parameter inoculun", "Did you mean inoculum?"),
        (f"{CALIBRATE} --parameter inoculum=2", "LOW:HIGH"),
        (f"{CALIBRATE} --parameter inoculum=2:1", "lower one first"),
        (CALIBRATE, "holds no leachtwin data"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(run, line, message):
    status, _, error = run(line)
    assert (status, message in error) == (2, True), error
    assert {path.name for path in Path().iterdir()} == {"plant.toml", "batch.toml", "log.csv"}


def test_importing_the_interface_and_the_commands_loads_no_numerics():
    modules = "twin.api, " + ", ".join(
        f"twin.cli.{name}" for name in ("simulate", "sensitivity", "fit", "calibrate")
    )
    check = f"import sys, {modules}; sys.exit(bool({{'numba', 'scipy'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0

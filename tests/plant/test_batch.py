import json

import pytest

from twin.errors import InputError
from twin.plant.actions import Action, parse_action
from twin.plant.batch import Batch, load_batch
from twin.plant.config import load_plant
from twin.plant.documents import validate
from twin.resources import shipped

PLANT = load_plant(shipped("config") / "farm" / "plant.toml")
BATCH = """reactor = "box1"
start = 2026-07-02T09:30:00
bed_volume = "200 m3"

[[solids]]
kind = "digestate"
mass = "60 t"

[[solids]]
kind = "cattle_manure"
mass = "70,5 t"
total_solids = "22 %"
volatile_solids = "82 %"
methane_potential = "220 NL/kg"

[leachate]
volume = "55 m3"
vfa = "500 mg/L"
alkalinity = "240 mmol/L"
ph = 7.7
"""
DOSE = {"kind": "dose_bicarbonate", "time": "2.7.2026 9:30", "mass": "25,5 kg"}


def load(folder, content):
    (folder / "batch.toml").write_text(content)
    return load_batch(folder / "batch.toml", PLANT)


def stored(section):
    return json.loads(json.dumps(section.model_dump(mode="json", exclude_unset=True)))


@pytest.mark.parametrize(
    "start",
    ["2026-07-02T09:30:00", '"2026-07-02 09:30"', '"2.7.2026 9:30"', "2026-07-02 07:30:00Z"],
)
def test_a_start_without_an_offset_is_local(tmp_path, start):
    batch = load(tmp_path, BATCH.replace("2026-07-02T09:30:00", start))
    assert batch.label == "2026-07-02T0730Z"


def test_a_stored_batch_reads_back_equal(tmp_path):
    batch = load(tmp_path, BATCH.replace("2026-07-02T09:30:00", "2026-10-25T02:30:00+01:00"))
    assert (batch.solids[1].mass, batch.leachate.alkalinity) == (70500, 12.01032)
    assert validate(Batch, stored(batch), "the store") == batch


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("box1", "Box 1", ['line 1: reactor = "Box 1"', "Did you mean box1?"]),
        ("T09:30:00", "", ["line 2", "time of day is missing"]),
        ("T09:30:00", " 09:30", ["line 2", "Put the time in quotes"]),
        ("07-02T09", "10-25T02", ["line 2", "twice"]),
        ("2026-07-02T09:30:00", "2026", ["line 2", "cannot be right"]),
        ("bed_volume", 'name = "7/26"\nbed_volume', ["line 3", "without /"]),
        ("bed_volume", 'duration = "28 min"\nbed_volume', ['Did you mean "28 d"']),
        ("200 m3", "200 L", ["line 3", "kg of solids per m3", "m3 or L?"]),
        ("cattle_manure", "manure", ["line 10: solids[2].kind", "Did you mean cattle_manure?"]),
        ("70,5 t", "0 t", ["line 11", "more than 0 t"]),
        ("70,5 t", "70,500 kg", ["Write 70500 or 70.500"]),
        ('mass = "60 t"', "", ["line 5: solids[1].mass: this is missing"]),
        ('"22 %"', "22", ['"22 %"']),
        ("22 %", "122 %", ["at most 100 %"]),
        ("82 %", "0.82 %", ["line 13", "not plausible"]),
        ("220 NL/kg", "220 Nm3/kg", ['Did you mean "220 NL/kg"']),
        ("220 NL/kg", "0.22 NL/kg", ['Did you mean "0.22 Nm3/kg"']),
        ("55 m3", "55 L", ["line 17", "L of leachate per kg"]),
        ("500 mg/L", "3500 g/L", ['line 18: leachate.vfa = "3500 g/L"', '"3500 mg/L"?']),
        ("240 mmol/L", "12 mg/L", ['Did you mean "12 g/L"']),
        ("7.7", "nan", ["line 20", "finite"]),
        ("7.7", "true", ["line 20", "not plausible"]),
        ("7.7", "7,7", ["line 20", "decimal point"]),
        ("ph = 7.7", 'duration = "28 d"', ["Move it to the top"]),
    ],
)
def test_one_mistake_gives_one_line(tmp_path, old, new, parts):
    with pytest.raises(InputError) as caught:
        load(tmp_path, BATCH.replace(old, new))
    assert "\n" not in str(caught.value)
    assert [part for part in ["batch.toml", *parts] if part not in str(caught.value)] == []


def test_kilograms_for_tonnes_show_against_the_floor(tmp_path):
    with pytest.raises(InputError, match=r"kg per m2 of floor_area.*t or kg"):
        load(tmp_path, BATCH.replace(' t"', ' kg"').replace('bed_volume = "200 m3"', ""))


def test_an_action_takes_local_time_and_reads_back_equal():
    action = parse_action(DOSE, PLANT, "the form")
    assert (action.time.isoformat(), action.mass) == ("2026-07-02T09:30:00+02:00", 25.5)
    assert validate(Action, stored(action), "the store") == action


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mass": None}, 'needs a mass, such as "25 kg"'),
        ({"mass": "25 t"}, 'Did you mean "25 kg"'),
        ({"volume": "5 m3"}, "takes no volume"),
        ({"kind": "dose"}, "Did you mean dose_bicarbonate"),
    ],
)
def test_a_doubtful_action_is_refused(change, message):
    with pytest.raises(InputError, match=f"^the form: .*{message}"):
        parse_action(DOSE | change, PLANT, "the form")


def test_every_reference_case_is_valid(shared):
    plants = [*shared.glob("bench/cases/*/plant.toml"), *shared.glob("real/bottles/*/plant.toml")]
    batches = [load_batch(path.with_name("batch.toml"), load_plant(path)) for path in plants]
    assert len(batches) == 57

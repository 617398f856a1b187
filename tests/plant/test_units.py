import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from twin.plant import units
from twin.plant.spelling import parse_number
from twin.plant.units import USUAL_UNITS, is_normal, parse_quantity, unit_of

QUANTITIES = (
    *(units.Duration, units.Length, units.Area, units.Volume, units.Mass, units.Flow),
    *(units.Temperature, units.Pressure, units.Concentration, units.Alkalinity),
    *(units.Fraction, units.MethaneYield),
)


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        ("flow", "12 m³/h", 288),
        ("flow", "12m^3 per hour", 288),
        ("flow", "12 m3 h⁻¹", 288),
        ("flow", "0.5 l/min", 0.72),
        ("flow", "1000 Nml/day", 0.001),
        ("mass", "21,5 kg", 21.5),
        ("mass", "7.407 g", 0.007407),
        ("mass", "1.234,5 kg", 1234.5),
        ("mass", "62\u00a0500 KG", 62500),
        ("mass", "62.5 Mg", 62500),
        ("mass", "500 mg", 0.0005),
        ("mass", "100 lb", 45.359237),
        ("temperature", "37 °C", 37),
        ("temperature", "37ºC", 37),
        ("temperature", "37 ℃", 37),
        ("temperature", "98.6 degF", 37),
        ("temperature", "310.15 K", 37),
        ("temperature", "−5 Deg C", -5),
        ("volume", "200 Nml", 0.0002),
        ("volume", "2e3 litres", 2),
        ("volume", "1 US gal", 0.003785411784),
        ("area", "900 cm²", 0.09),
        ("pressure", "1.3 bar", 1300),
        ("duration", "4 weeks", 28 * 86400),
        ("fraction", "21,5%", 0.215),
        ("fraction", 0.5, 0.5),
        ("concentration", "100 mmol/L", 6.0052),
        ("concentration", "2400 mg HAc/l", 2.4),
        ("concentration", "63.996 g COD/L", 60.052),
        ("alkalinity", "100 mmol/L", 5.0043),
        ("alkalinity", "100 meq/L", 5.0043),
        ("alkalinity", "9000 mg/L as CaCO₃", 9),
        ("alkalinity", "6101.7 mg HCO3/L", 5.0043),
        ("methane yield", "360 NmL CH4/g VS", 0.36),
        ("methane yield", "360 lN/kg oTS", 0.36),
    ],
)
def test_quantities_as_people_write_them(dimension, text, value):
    assert parse_quantity(dimension, text) == value


@pytest.mark.parametrize(
    ("dimension", "text", "message"),
    [
        ("mass", "1,234 kg", "Write 1234 or 1.234"),
        ("mass", 21.5, '"21.5 kg" or "21.5 t"'),
        ("mass", "5 m3", "unit of volume, not of mass"),
        ("mass", "5 kgs", "Did you mean kg"),
        ("mass", "5 ton", "not a known unit"),
        ("mass", "nan kg", "a number and then its unit"),
        ("mass", "1e308 t", "too large"),
        ("fraction", 35, '"35 %"'),
        ("duration", "15 m", "unit of length"),
        ("volume", "5 gal", "not a known unit"),
        ("concentration", "5 g CaCO3/L", "unit of alkalinity"),
        ("methane yield", "80 Nm3/t FM", "not a known unit"),
    ],
)
def test_what_is_in_doubt_is_refused(dimension, text, message):
    with pytest.raises(ValueError, match=message):
        parse_quantity(dimension, text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2,4", 2.4), ("0,234", 0.234), ("1234,567", 1234.567), ("1,234,567", 1234567), (",5", 0.5)],
)
def test_commas_that_can_only_mean_one_thing(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "1,2,3", "1.234.5", "12 34", "inf", "1e999", "1_000"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        parse_number(text)


def test_the_first_usual_unit_is_the_twins_own_and_the_others_are_known():
    for dimension, (own, *others) in USUAL_UNITS.items():
        assert unit_of(dimension, own) == (1, 0)
        assert all(unit_of(dimension, other).factor > 0 for other in others)


def test_normal_units():
    assert all(map(is_normal, ["NL", "Nml", "Nm³/h", "mLN", "ln/min", "mL (STP)"]))
    assert not any(map(is_normal, ["L", "m3/h", "mL/min", ""]))


@given(st.sampled_from(QUANTITIES), st.floats(allow_nan=False, allow_infinity=False))
def test_a_stored_quantity_reads_back_exactly(quantity, value):
    adapter = TypeAdapter(quantity)
    assert adapter.validate_python(adapter.dump_python(value, mode="json")) == value

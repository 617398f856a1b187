"""One reactor in detail: estimates with their bands, the forecast, alerts and sensors."""

from tools.dashboards.common import (
    BATCH,
    G_PER_L,
    NM3_PER_DAY,
    PERCENT,
    PH,
    PH_LIMIT,
    PLANT,
    REACTOR,
    RISK,
    SHARE,
    VFA_LIMIT,
    alert_table,
    means,
    newest,
)
from tools.dashboards.grafana import (
    Json,
    Series,
    annotation,
    dashboard,
    figure,
    fixed,
    graph,
    heading,
    style,
    variable,
    words,
)


def line(field: str, name: str, colour: str, source: str = "estimate") -> Series:
    return Series(means(source, BATCH, {field: name}), [_stroke(name, colour, source)])


def band(field: str, name: str, colour: str, source: str = "estimate") -> Series:
    """A line, and shading between its 5th and 95th percentile."""
    low, high = f"{name}, 5 %", f"{name}, 95 %"
    edge = {
        "color": fixed(colour),
        "custom_lineWidth": 0,
        "custom_hideFrom": {"legend": True, "tooltip": False, "viz": False},
    }
    opacity = 10 if source == "forecast" else 22
    return Series(
        means(source, BATCH, {field: name, f"{field}_low": low, f"{field}_high": high}),
        [
            _stroke(name, colour, source),
            style(low, **edge),
            style(high, **edge, custom_fillBelowTo=low, custom_fillOpacity=opacity),
        ],
    )


def course(field: str, name: str, colour: str) -> tuple[Series, Series]:
    """The estimate so far, continued by the forecast."""
    return band(field, name, colour), band(field, f"{name} forecast", colour, "forecast")


def _stroke(name: str, colour: str, source: str) -> Json:
    dashes = {"fill": "dash", "dash": [8, 6]} if source == "forecast" else {"fill": "solid"}
    return style(name, color=fixed(colour), custom_lineStyle=dashes)


def reactor() -> Json:
    unloading = newest('"unload_at" * 1000', "forecast")
    figures = [
        figure("Souring risk", SHARE, newest('"souring_probability"'), thresholds=RISK, decimals=0),
        figure("Bed VFA", G_PER_L, newest('"vfa_immobile"'), thresholds=VFA_LIMIT, decimals=1),
        figure("Bed pH", PH, newest('"ph_immobile"'), thresholds=PH_LIMIT, decimals=1),
        figure("Methane so far", "Nm3", newest('"methane"')),
        figure("Next 7 days", "Nm3", newest('"methane_next_7d"')),
        figure(
            "Ready to unload",
            "dateTimeFromNow",
            unloading,
            mappings=words({"0": ("Not yet in sight", "text")}),
        ),
    ]
    shading = "Shading is the 90 % band. Dashed curves are the forecast."
    acid = [
        graph(
            "VFA",
            G_PER_L,
            *course("vfa_immobile", "Bed", "orange"),
            band("vfa_mobile", "Flowing water", "purple"),
            *course("vfa_tank", "Tank", "blue"),
            about=f"Bed is the micropore water, where souring starts. {shading} "
            "The level line is the default limit.",
            min=0,
            thresholds=VFA_LIMIT,
        ),
        graph(
            "pH",
            PH,
            *course("ph_immobile", "Bed", "orange"),
            *course("ph_tank", "Tank", "blue"),
            about=f"{shading} Below the level line the bed is sour.",
            decimals=1,
            thresholds=PH_LIMIT,
        ),
    ]
    trust = graph(
        "Souring risk and confidence",
        SHARE,
        line("souring_probability", "Souring risk", "red"),
        line("confidence", "Confidence in the bed VFA", "blue"),
        **PERCENT,
    )
    buffer = graph("Alkalinity, as CaCO3", G_PER_L, band("alkalinity_tank", "Tank", "blue"), min=0)
    gas = [
        graph("Methane", "Nm3", *course("methane", "Methane", "green"), about=shading, min=0),
        graph(
            "Gas flow",
            NM3_PER_DAY,
            *course("methane_flow", "Methane", "green"),
            line("gas_flow", "Biogas", "yellow"),
            about=shading,
            min=0,
        ),
        graph("Methane content", SHARE, band("methane_fraction", "Dry gas", "green"), **PERCENT),
    ]
    bed = [
        graph(
            "Water",
            "m3",
            band("water_immobile", "Held in the bed", "orange"),
            line("water_mobile", "Flowing", "purple"),
            band("water_tank", "Tank", "blue"),
            min=0,
        ),
        graph("Temperature", "celsius", band("temperature", "Bed", "red")),
        graph("Pump running", SHARE, line("pump_duty", "Share of the time", "blue"), min=0)
        | {"interval": "6h"},
    ]
    biology = [
        graph(
            "Degradable solids left, as COD",
            "masskg",
            band("cod_solids", "Solids", "yellow"),
            min=0,
        ),
        graph(
            "Biomass in the bed, as COD",
            G_PER_L,
            band("acidogens_immobile", "Acid formers", "orange"),
            band("methanogens_immobile", "Methane formers", "green"),
            min=0,
        ),
    ]
    readings = graph(
        "$sensor, in its own unit",
        "none",
        Series(
            means(
                "reading",
                f'{REACTOR} AND "sensor" =~ /^$sensor$/',
                {"value": "value"},
                ', "sensor"',
            ),
            alias="$tag_sensor",
        ),
        about="As sent, error values included, and averaged over each point's time.",
        custom={"showPoints": "auto", "lineWidth": 1, "insertNulls": False},
    ) | {"repeat": "sensor", "repeatDirection": "h", "maxPerRow": 3}
    rows = [
        (4, figures),
        heading("Acid"), (11, acid), (7, [trust, buffer]),
        heading("Gas"), (9, gas),
        heading("Bed"), (8, bed), (8, biology),
        heading("Alerts"), (8, [alert_table("Raised and cleared", open_only=False)]),
        heading("Sensors"), (7, [readings]),
    ]  # fmt: skip
    variables = [
        variable("plant", "estimate"),
        variable("reactor", "estimate", PLANT),
        variable("batch", "estimate", REACTOR, many=True),
        variable("sensor", "reading", REACTOR, many=True),
    ]
    raised = (
        f'SELECT "message", "alert" FROM "alert" WHERE {REACTOR} AND "level" > 0 AND $timeFilter'
    )
    marks = [annotation("Alerts", "red", raised)]
    return dashboard("leachtwin-reactor", "Reactor", ("now-14d", "now+7d"), variables, rows, marks)

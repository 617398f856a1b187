"""The plant overview: which reactor needs attention."""

from tools.dashboards.common import (
    BATCH,
    COLOURED,
    G_PER_L,
    NEWEST,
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
)
from tools.dashboards.grafana import Json, Series, dashboard, graph, style, table, variable


def overview() -> Json:
    def each(field: str) -> Series:
        return Series(means("estimate", BATCH, {field: field}, ', "reactor"'), alias="$tag_reactor")

    judged = {"color": {"mode": "thresholds"}, "custom_cellOptions": COLOURED}
    fields: dict[str, tuple[str, str, Json]] = {
        "souring_probability": (
            "Souring risk",
            SHARE,
            {"thresholds": RISK, "decimals": 0, **judged},
        ),
        "vfa_immobile": ("Bed VFA", G_PER_L, {"thresholds": VFA_LIMIT, "decimals": 1, **judged}),
        "ph_immobile": ("Bed pH", PH, {"thresholds": PH_LIMIT, "decimals": 1, **judged}),
        "temperature": ("Temperature", "celsius", {"decimals": 1}),
        "methane_flow": ("Methane flow", NM3_PER_DAY, {}),
        "methane": ("Methane so far", "Nm3", {}),
        "methane_next_7d": ("Next 7 days", "Nm3", {}),
    }
    detail = "/d/leachtwin-reactor?${plant:queryparam}&var-reactor=${__value.raw}"
    looks = [
        style("Reactor", links=[{"title": "Open this reactor", "url": detail}]),
        style("Estimated", unit="dateTimeFromNow"),
        *(style(name, unit=unit, **look) for name, unit, look in fields.values()),
    ]
    chosen = ", ".join(f'"{field}"' for field in fields)
    query = (
        f'SELECT {chosen} FROM "estimate" WHERE {BATCH} AND $timeFilter GROUP BY "reactor" {NEWEST}'
    )
    columns = {"reactor": "Reactor", **{f: fields[f][0] for f in fields}, "Time": "Estimated"}
    rows = [
        (7, [table("Reactors", Series(query, looks), columns)]),
        (7, [alert_table("Open alerts", open_only=True)]),
        (9, [
            graph("VFA in the bed", G_PER_L, each("vfa_immobile"), min=0, thresholds=VFA_LIMIT),
            graph("Souring risk", SHARE, each("souring_probability"), **PERCENT),
        ]),
        (9, [
            graph("Methane flow", NM3_PER_DAY, each("methane_flow"), min=0),
            graph("Bed temperature", "celsius", each("temperature")),
        ]),
    ]  # fmt: skip
    variables = [
        variable("plant", "estimate"),
        variable("reactor", "estimate", PLANT, many=True),
        variable("batch", "estimate", REACTOR, many=True),
    ]
    return dashboard("leachtwin-plant", "Plant overview", ("now-7d", "now"), variables, rows)

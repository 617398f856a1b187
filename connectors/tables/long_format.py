"""Turns a table with one value a row into tables with one named column each."""

from collections import defaultdict

from connectors.tables.labels import KEY_NAMES, UNIT_NAMES, VALUE_NAMES, find_label, split_label
from connectors.tables.table import Notes, Row, Table

_NOT_GOOD = ("bad", "uncertain", "invalid", "false")


def split_long(table: Table, notes: Notes) -> list[Table] | None:
    """A table for each name and unit in the rows, or None if this is not the long format."""
    key, value = find_label(table.labels, KEY_NAMES), find_label(table.labels, VALUE_NAMES)
    if key is None or value is None:
        return None
    unit, quality = find_label(table.labels, UNIT_NAMES), find_label(table.labels, ("quality",))
    common_unit = split_label(table.labels[value])[1]
    series: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        if quality is not None and row.cells[quality].lower().startswith(_NOT_GOOD):
            notes.add("skipped for its quality", row.line, row.cells[quality])
            continue
        stated = (unit is not None and row.cells[unit]) or common_unit
        series[f"{row.cells[key]} [{stated}]" if stated else row.cells[key]].append(row)
    labels = [
        "" if index in (key, unit, quality) else label for index, label in enumerate(table.labels)
    ]
    return [
        table._replace(labels=[*labels[:value], name, *labels[value + 1 :]], rows=rows)
        for name, rows in series.items()
    ]

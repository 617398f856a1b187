"""leachtwin report"""

import re
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import DATA_FOLDER, DataFolder
from twin.errors import InputError

app = typer.Typer()


@app.command()
def report(
    reactor: Annotated[
        str | None,
        typer.Argument(metavar="REACTOR", help="Not needed where only one has batches."),
    ] = None,
    batch: Annotated[
        str | None, typer.Option(help="The batch's name. Left out: the newest.")
    ] = None,
    data: DataFolder = DATA_FOLDER,
    out: Annotated[
        Path | None, typer.Option(help="An .html file, or a folder. Left out: this folder.")
    ] = None,
) -> None:
    """Write a batch's report as one HTML file, whether or not the twin is running."""
    from connectors.store import Store
    from twin.analysis.report import render_report
    from twin.service.archive import choose_batch
    from twin.service.records import record_of

    with Store(data) as store:
        stored = choose_batch(store, reactor, batch)
        path = _destination(out or Path(), f"report-{stored.reactor}-{stored.label}")
        record = record_of(store, stored)
    page = render_report(record)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8", errors="replace")
    print(f"Wrote {path}: batch {stored.label} of {stored.reactor}.")


def _destination(out: Path, name: str) -> Path:
    if out.is_dir() or not (out.suffix or out.exists()):
        return out / (re.sub(r"[^\w-]+", "-", name)[:100].strip("-") + ".html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: end the name with .html. For a PDF, print that page.")
    return out

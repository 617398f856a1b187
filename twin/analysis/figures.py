"""The look of every figure. Nothing here touches pyplot's global state, or needs a display."""

from io import StringIO
from math import ceil
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from twin.errors import InputError

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, GREY = "#CC79A7", "#56B4E9", "#C9BC1F", "#555555"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, GREY)
FORMATS = (".png", ".svg", ".pdf")


def new_figure(
    panels: int, columns: int = 2, title: str = "", size: tuple[float, float] = (5.2, 2.9)
) -> tuple[Figure, list[Axes]]:
    """A grid of styled panels, row by row. `size` is that of one panel, in inches."""
    columns = min(columns, panels)
    rows = ceil(panels / columns)
    width, height = size
    figure = Figure(figsize=(width * columns, height * rows + 0.3), layout="constrained")
    if title:
        figure.suptitle(title, fontweight="bold", fontsize=11, parse_math=False)
    return figure, [_styled(figure.add_subplot(rows, columns, i + 1)) for i in range(panels)]


def _styled(axes: Axes) -> Axes:
    axes.set_prop_cycle(color=COLOURS)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#E6E6E6", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=8)
    return axes


def label(axes: Axes, title: str, unit: str, along: str = "Day") -> None:
    """Name a panel and its axes, with a legend if anything in it has a label."""
    axes.set_title(title, loc="left", fontsize=10, parse_math=False)
    axes.set_ylabel(unit, fontsize=9, parse_math=False)
    axes.set_xlabel(along, fontsize=9)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, framealpha=0.85, edgecolor="none")


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: end the name of a plot with one of {', '.join(FORMATS)}.")


def save(figure: Figure, path: Path) -> None:
    check_format(path)
    figure.savefig(path, dpi=110)


def as_svg(figure: Figure) -> str:
    """An <svg> element, to go inside an HTML page."""
    text = StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None})
    return "<svg" + text.getvalue().partition("<svg")[2]

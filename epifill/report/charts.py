"""The few kinds of plot, in colours and line styles that colour-blind readers can tell apart."""

import io
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, NullFormatter

from epifill.epidemics.outcome import Outcome

Format = Literal["svg", "png"]
Draw = Callable[[Axes], object]

# Okabe and Ito's palette.
_COLOURS = {"observed": "#E69F00", "corrected": "#0072B2", "truth": "#000000"}
_OTHERS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#777777")
_STYLE: Any = {
    "text.parse_math": False,  # users' text stays text
    "svg.fonttype": "none",
    "font.size": 11,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_BINS, _MOST_LABELS = 40, 25
_LONGEST_IN_A_LEGEND = 30
_KEEPS_A_LABEL = " "  # matplotlib leaves out of a legend any label that starts with "_"
_STYLE_IS_GLOBAL = threading.Lock()


class Figure(NamedTuple):
    """A figure of a report. It is drawn only when asked for."""

    name: str
    title: str
    caption: str
    draw: Draw


def rendered(draw: Draw, form: Format) -> bytes:
    image = io.BytesIO()
    with _STYLE_IS_GLOBAL, rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Canvas(figsize=(5.2, 3.6), layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(image, format=form, dpi=200)
    return image.getvalue()


def look(name: str, number: int) -> dict[str, Any]:
    style = "--" if name == "observed" else ("-", "-.", ":")[number // len(_OTHERS) % 3]
    return {
        "color": _COLOURS.get(name, _OTHERS[number % len(_OTHERS)]),
        "linestyle": style,
        "label": _KEEPS_A_LABEL + label(name, _LONGEST_IN_A_LEGEND),
    }


def looks(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    free = [name for name in names if name not in _COLOURS]
    return {name: look(name, free.index(name) if name in free else 0) for name in names}


def label(text: str, width: int = 22) -> str:
    printable = "".join(filter(str.isprintable, text)) or "(no group)"
    return printable if len(printable) <= width else printable[: width - 1] + "…"


def _percent(share: float, _: object) -> str:
    return f"{round(100 * share, 6):g}%"


def reach_of(grids: Iterable[Any]) -> float:
    """One colour scale for maps that readers will compare."""
    cells = np.concatenate([np.array(grid, float).ravel() for grid in grids])
    return float(np.abs(cells[np.isfinite(cells)]).max(initial=0.01))


def finish(axes: Axes, x: str, y: str, *, percent: str = "y") -> None:
    axes.set(xlabel=x, ylabel=y)
    for name in percent:
        getattr(axes, f"{name}axis").set_major_formatter(_percent)
    handles, names = axes.get_legend_handles_labels()
    if len(names) > 1:
        names, columns = [name.removeprefix(_KEEPS_A_LABEL) for name in names], min(len(names), 3)
        place: Any = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
        axes.legend(handles, names, ncols=columns, **place)


def sizes(axes: Axes, outcomes: Mapping[str, Outcome], threshold: float) -> None:
    styles = looks(list(outcomes))
    # A bin narrower than one person would make a comb of a smooth distribution.
    edges = np.linspace(0, 1, max(min(_BINS, min(o.people for o in outcomes.values()) // 3), 2) + 1)
    for name, outcome in outcomes.items():
        so_far = np.cumsum(outcome.size_counts) / outcome.runs
        shares = np.diff(np.interp(edges, np.linspace(0, 1, len(so_far)), so_far))
        axes.stairs(shares, edges, linewidth=2, **styles[name])
    axes.axvline(threshold, color="#999999", linewidth=0.8, zorder=0)
    finish(axes, "Outbreak size (share of the people)", "Share of runs", percent="xy")


def lines(
    axes: Axes,
    x: Sequence[float],
    series: Mapping[str, Any],
    bands: Mapping[str, Any],
    marker: str = "",
) -> None:
    styles, order = looks(list(series)), np.argsort(x)
    across = np.array(x)[order]
    for name, values in series.items():
        axes.plot(
            across, np.array(values, float)[order], marker=marker, markersize=4, **styles[name]
        )
        if name in bands:
            low, high = np.array(bands[name], float)[:, order]
            axes.fill_between(
                across, low, high, color=styles[name]["color"], alpha=0.15, linewidth=0
            )
    if marker and 0 < 8 * across[0] < across[-1]:
        axes.set_xscale("log")
        ticks = across[:: max(len(across) // 5, 1)]
        axes.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif marker:
        axes.xaxis.set_major_formatter("{x:.3g}")
        axes.locator_params(axis="x", nbins=5)
    axes.set_ylim(bottom=0)


def bars(
    axes: Axes, categories: Sequence[str], series: Mapping[str, Sequence[float | None]]
) -> None:
    styles, height = looks(list(series)), 0.8 / len(series)
    for number, (name, values) in enumerate(series.items()):
        places = np.arange(len(categories)) + (number + 0.5) * height - 0.4
        hatch = "///" if name == "observed" else None
        axes.barh(
            places,
            np.array(values, float),
            height,
            color=styles[name]["color"],
            label=styles[name]["label"],
            hatch=hatch,
            edgecolor="white",
        )
    axes.set_yticks(range(len(categories)), categories, fontsize=9)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=5)


def heat_map(
    axes: Axes,
    values: Any,
    columns: Sequence[str],
    rows: Sequence[str],
    meaning: str,
    *,
    reach: float = 1.0,
    signed: bool = False,
) -> None:
    image = axes.imshow(
        np.array(values, float),
        "PuOr_r" if signed else "cividis",
        vmin=-reach * signed,
        vmax=reach,
        aspect="auto",
        origin="lower",
        interpolation="nearest",
    )
    for axis, names, turn in ((axes.xaxis, columns, 45), (axes.yaxis, rows, 0)):
        every = -(-len(names) // _MOST_LABELS)
        axis.set_ticks(
            range(0, len(names), every), names[::every], rotation=turn, ha="right", fontsize=8
        )
    axes.figure.colorbar(image, label=meaning, format=FuncFormatter(_percent))

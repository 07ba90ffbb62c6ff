"""The few kinds of plot, in colours and line styles that colour-blind readers can tell apart."""

from __future__ import annotations

import io
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from epifill.epidemics.outcome_measures import Ends
from epifill.report.parameters import number
from epifill.report.sections import Section
from epifill.report.wording import about, share
from epifill.studies.tables import Row, csv_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Format = Literal["svg", "png"]
Draw = Callable[["Axes"], object]

# Okabe and Ito's palette.
_COLOURS = {
    "observed": "#E69F00",
    "corrected": "#0072B2",
    "truth": "#000000",
    "baseline": "#000000",
}
_OTHERS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#777777")
_STYLE: Any = {
    "text.parse_math": False,  # users' text stays text
    "svg.fonttype": "none",
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_MOST_LABELS = 25
_LONGEST_IN_A_LEGEND = 30
_KEEPS_A_LABEL = " "  # matplotlib leaves out of a legend any label that starts with "_"
_STYLE_IS_GLOBAL = threading.Lock()


class Figure(NamedTuple):
    """A figure of a report. It is drawn, and its `rows` of data are made, only when asked for.

    One that is not telling stays out of the report, but can still be had by its name.
    """

    name: str
    title: str
    caption: str
    draw: Draw
    rows: Callable[[], Iterable[Row]]
    section: Section = Section.ANSWER
    is_telling: bool = True

    def csv(self) -> str:
        return csv_of([{name: _short(one) for name, one in row.items()} for row in self.rows()])


class Range(NamedTuple):
    name: str
    value: float
    ends: Ends | None = None

    def row(self, noun: str, meaning: str) -> Row:
        low, high = self.ends or (None, None)
        return {noun: self.name, meaning: self.value, "low": low, "high": high}


def _short(cell: object) -> object:
    return float(f"{cell:.8g}") if isinstance(cell, float) else cell


def rendered(draw: Draw, form: Format) -> bytes:
    # Not at the top, so that a result in words alone does not wait for matplotlib.
    from matplotlib import rc_context
    from matplotlib.figure import Figure as Canvas
    from matplotlib.layout_engine import TightLayoutEngine

    image = io.BytesIO()
    with _STYLE_IS_GLOBAL, rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Canvas(figsize=(5.2, 3.6))
        draw(figure.add_subplot())
        # Once, and not as the figure's own engine, with which `savefig` draws it all twice.
        TightLayoutEngine(pad=0.8).execute(figure)
        figure.savefig(image, format=form, dpi=200)
    return image.getvalue()


def look(name: str, place: int) -> dict[str, Any]:
    style = "--" if name == "observed" else ("-", "-.", ":")[place // len(_OTHERS) % 3]
    return {
        "color": _COLOURS.get(name, _OTHERS[place % len(_OTHERS)]),
        "linestyle": style,
        "label": _KEEPS_A_LABEL + label(name, _LONGEST_IN_A_LEGEND),
    }


def looks(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    free = [name for name in names if name not in _COLOURS]
    solid = {"linestyle": "-"} if len(names) == 1 else {}
    return {name: look(name, free.index(name) if name in free else 0) | solid for name in names}


def label(text: str, width: int = 22) -> str:
    printable = "".join(filter(str.isprintable, text)) or "(no group)"
    return printable if len(printable) <= width else printable[: width - 1] + "…"


def _percent(value: float, _: object) -> str:
    return f"{round(100 * value, 6):g}%"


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
        names, columns = (
            [name.removeprefix(_KEEPS_A_LABEL) for name in names],
            2 + (max(map(len, names)) < 12),
        )
        place: Any = {
            "loc": "lower left",
            "bbox_to_anchor": (0, 1),
            "borderaxespad": 0.2,
            "columnspacing": 1,
        }
        axes.legend(handles, names, ncols=columns, **place)


def lines(
    axes: Axes, x: Sequence[float], series: Mapping[str, Any], bands: Mapping[str, Any]
) -> None:
    styles, order = looks(list(series)), np.argsort(x)
    values = np.array(x)[order]
    across = values if np.isfinite(values[-1]) else np.arange(len(values))
    for name, each in series.items():
        axes.plot(across, np.array(each, float)[order], marker="o", markersize=4, **styles[name])
        if name in bands:
            low, high = np.array(bands[name], float)[:, order]
            axes.fill_between(
                across, low, high, color=styles[name]["color"], alpha=0.15, linewidth=0
            )
    if across is not values:
        every = -(-len(across) // 6)
        axes.set_xticks(across[::-every], map(number, values[::-every]))
    elif 0 < 20 * across[0] < across[-1]:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.xaxis.set_minor_formatter("")
    else:
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.locator_params(axis="x", nbins=6)
    axes.set_ylim(bottom=0)


def ranges(axes: Axes, shown: Sequence[Range], meaning: str, *, are_shares: bool = False) -> None:
    """A dot and its interval on each row. The first row is what the others are compared with."""
    reach = max(max(one.value, *(one.ends or (0,))) for one in shown) or 1
    for place, one in enumerate(shown):
        colour, (low, high) = _OTHERS[0] if place else "#000000", one.ends or (one.value,) * 2
        axes.plot([low, high], [place] * 2, color=colour, linewidth=2)
        axes.plot(one.value, place, "o", color=colour, clip_on=False)
        said = share(one.value) if are_shares else about(one.value)
        axes.text(high + 0.04 * reach, place, said, va="center", fontsize=10)
    axes.axvline(shown[0].value, color="#999999", linewidth=0.8, zorder=0)
    width = _LONGEST_IN_A_LEGEND if len(shown) > 8 else 20
    names = [textwrap.fill(label(one.name, 40), width, max_lines=2) for one in shown]
    axes.set_yticks(range(len(shown)), names, fontsize=10 if len(shown) <= 8 else 8)
    axes.set(xlim=(0, 1.22 * reach), ylim=(len(shown) - 0.5, -0.5))
    axes.locator_params(axis="x", nbins=4)
    if are_shares:
        axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(1.22 * reach, 1.001)])
    finish(axes, meaning, "", percent="x" * are_shares)


def bars(
    axes: Axes, categories: Sequence[str], series: Mapping[str, Sequence[float | None]]
) -> None:
    styles, height = looks(list(series)), 0.8 / len(series)
    for place, (name, values) in enumerate(series.items()):
        places = np.arange(len(categories)) + (place + 0.5) * height - 0.4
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
        turn *= len(names[::every]) * max(map(len, names)) > 36
        axis.set_ticks(
            range(0, len(names), every),
            names[::every],
            rotation=turn,
            ha="right" if turn or axis is axes.yaxis else "center",
            fontsize=9 if len(names) <= 15 else 7,
        )
    axes.figure.colorbar(image, label=meaning).ax.yaxis.set_major_formatter(_percent)

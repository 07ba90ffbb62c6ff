"""Which figures a result has. Each is drawn only when asked for."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from epifill.base.units import DAY, HOUR
from epifill.contacts.statistics import ContactMatrices
from epifill.report import charts
from epifill.report.wording import (
    MEASURES,
    Json,
    main_measure,
    scores_of,
    series_of,
    setting,
    shown_point,
)
from epifill.studies.tables import loss_label

_MOST_MAPS, _MOST_COMPONENTS = 4, 30


class Figure(NamedTuple):
    name: str
    title: str
    caption: str
    draw: charts.Draw


def figures_of(result: Json, matrices: Mapping[str, ContactMatrices]) -> list[Figure]:
    found: list[Figure] = []
    if "points" in result:
        epidemic, point = result["provenance"]["spec"]["epidemic"], shown_point(result)
        at = f" At {setting(point['parameters'])}." if len(result["points"]) > 1 else ""
        found += [f._replace(caption=f.caption + at) for f in _of_one_point(point, epidemic)]
        found += _of_the_sweep(result)
    for name, matrix in matrices.items():
        groups = [charts.label(group) for group in matrix.groups]
        draw = partial(
            charts.heat_map,
            values=matrix.link_density,
            columns=groups,
            rows=groups,
            meaning="Share of pairs linked",
            reach=charts.reach_of(one.link_density for one in matrices.values()),
        )
        title = f"Who meets whom: {name}" if len(matrices) > 1 else "Who meets whom"
        found.append(Figure(f"matrix-{name}", title, "Links by pair of groups.", draw))
    if factors := result.get("factorisation"):
        caption = f"When each is active. Fit {factors['fit']:.2f}, "
        caption += f"core consistency {factors['core_consistency']:,.0f} "
        caption += "(100 is ideal; well under 85 suggests too many components)."
        found.append(
            Figure("components", "Components", caption, partial(_components, factors=factors))
        )
    return found


def _of_one_point(point: Json, epidemic: Json) -> Iterator[Figure]:
    outcomes = dict(series_of(point))
    first, sizes = (
        next(iter(outcomes.values())),
        partial(charts.sizes, threshold=epidemic["large_threshold"]),
    )
    if "size_counts" in first:
        loss = f" After {loss_label(point['scenarios'][-1]['loss'])}." if "truth" in point else ""
        caption = f"Outbreaks right of the grey line count as large.{loss}"
        yield Figure("sizes", "Outbreak sizes", caption, partial(sizes, outcomes=outcomes))
    elif len(outcomes) > 1:
        yield Figure(
            "prevalence",
            "Prevalence",
            "In the stationary state.",
            partial(_prevalence, outcomes=outcomes),
        )
    if first.get("curve"):
        for name, title in (("infectious", "Infectious"), ("cumulative", "Infected so far")):
            draw = partial(_curve, outcomes=outcomes, name=name, title=title)
            yield Figure(f"curve-{name}", title, "The mean, and the range of 90% of runs.", draw)
    if len(first.get("attack_rates") or ()) > 1:
        yield Figure(
            "groups",
            "Attack rate by group",
            "Over all runs; up to 20 groups.",
            partial(_groups, outcomes=outcomes),
        )
    if "truth" in point:
        caption = "The distance of the size distribution from the true one; shorter is better."
        yield Figure("errors", "Error by method and loss", caption, partial(_errors, point=point))
    if (test := point.get("backtest")) and "size_counts" in first:
        tried = {
            "truth": test["truth"],
            "observed": test["observed"]["outcome"],
            "corrected": test["method"]["outcome"],
        }
        caption = (
            "The observed taken as the truth, with some of them hidden and then reconstructed."
        )
        yield Figure(
            "backtest",
            "Back-test",
            caption,
            partial(sizes, outcomes={n: o for n, o in tried.items() if o}),
        )


def _of_the_sweep(result: Json) -> Iterator[Figure]:
    points, measure = result["points"], main_measure(result)
    values = {
        name: sorted({p["parameters"].get(name, 0) for p in points})
        for name in points[0]["parameters"]
    }
    swept = [name for name in values if len(values[name]) > 1]
    if not swept:
        return
    middle, units = (
        shown_point(result)["parameters"],
        _axis_names(result["provenance"]["spec"]["epidemic"]),
    )

    def along(names: list[str]) -> tuple[list[Json], str]:
        fixed = {name: middle.get(name, 0) for name in swept if name not in names}
        chosen = [
            p for p in points if all(p["parameters"].get(n, 0) == v for n, v in fixed.items())
        ]
        return chosen, f" At {setting(fixed)}." if fixed else ""

    chosen, at = along(swept[:1])
    bands = " The band is the interval." if chosen[0].get("intervals") else ""
    for name in [measure] + ["mean_size"] * (measure == "p_large"):
        title = "Phase diagram" if name == "prevalence" else MEASURES[name]
        draw = partial(_sweep, points=chosen, across=swept[0], unit=units[swept[0]], measure=name)
        yield Figure(
            f"sweep-{name}", title, f"As {swept[0].replace('_', ' ')} varies.{bands}{at}", draw
        )
    if len(swept) > 1:
        chosen, at = along(swept[:2])
        maps, axes = list(_maps(chosen, measure)), {n: (values[n], units[n]) for n in swept[:2]}
        for name, title, meaning, cells in maps:
            reach = charts.reach_of(other[3] for other in maps if other[2] == meaning)
            draw = partial(
                _map, points=chosen, cells=cells, grid=axes, meaning=meaning, reach=reach
            )
            yield Figure(f"map-{name}", title, f"Over the grid.{at}", draw)


def _maps(points: list[Json], measure: str) -> Iterator[tuple[str, str, str, list[float | None]]]:
    if "truth" not in points[0]:
        for name in dict(series_of(points[0])):
            cells = [dict(series_of(point))[name][measure] for point in points]
            yield name, f"{MEASURES[measure]}: {name}", MEASURES[measure], cells
        return
    for wanted in ["prevalence"] if measure == "prevalence" else ["r0", "mean_size"]:
        for number, name in enumerate(list(scores_of(points[0]["scenarios"][-1]))[:_MOST_MAPS]):
            cells = [
                scores_of(p["scenarios"][-1])[name]["relative_errors"].get(wanted) for p in points
            ]
            yield (
                f"{wanted}-{number}",
                f"{MEASURES[wanted]}: error of {name}",
                f"{MEASURES[wanted]}, relative error",
                cells,
            )


def _axis_names(epidemic: Json) -> dict[str, str]:
    rate = "per second of contact" if epidemic["timing"] == "continuous" else "chance per contact"
    return {
        "beta": f"beta ({rate})",
        "mu": f"mu (per {'step' if epidemic['timing'] == 'discrete' else 'second'})",
        "infectious_period": "Infectious period (seconds)",
        "sd": "Its standard deviation (seconds)",
        "population": "Population (people)",
    }


def _sweep(axes: Axes, points: list[Json], across: str, unit: str, measure: str) -> None:
    outcomes = [dict(series_of(point)) for point in points]
    series = {name: [each.get(name, {}).get(measure) for each in outcomes] for name in outcomes[0]}
    ends = [(point.get("intervals") or {}).get(measure) or (None, None) for point in points]
    x = [point["parameters"].get(across, 0) for point in points]
    charts.lines(axes, x, series, {"corrected": list(zip(*ends, strict=True))}, marker="o")
    charts.finish(axes, unit, MEASURES[measure])


def _map(
    axes: Axes,
    points: list[Json],
    cells: list[Any],
    grid: dict[str, Any],
    meaning: str,
    reach: float,
) -> None:
    (x, (xs, x_name)), (y, (ys, y_name)) = grid.items()
    values = np.full((len(ys), len(xs)), np.nan)
    for point, cell in zip(points, cells, strict=True):
        values[ys.index(point["parameters"].get(y, 0)), xs.index(point["parameters"].get(x, 0))] = (
            cell
        )
    ticks = ([f"{value:.3g}" for value in side] for side in (xs, ys))
    charts.heat_map(
        axes, values, next(ticks), next(ticks), meaning, reach=reach, signed="error" in meaning
    )
    axes.set(xlabel=x_name, ylabel=y_name)


def _prevalence(axes: Axes, outcomes: dict[str, Json]) -> None:
    charts.bars(axes, [""], {name: [outcome["prevalence"]] for name, outcome in outcomes.items()})
    charts.finish(axes, "Share of the people infectious", "", percent="x")


def _curve(axes: Axes, outcomes: dict[str, Json], name: str, title: str) -> None:
    seconds = np.array(next(iter(outcomes.values()))["curve"]["seconds"])
    unit, size = ("days", DAY) if seconds[-1] > 3 * DAY else ("hours", HOUR)
    curves = {series: outcome["curve"][name] for series, outcome in outcomes.items()}
    bands = {series: (curve["q05"], curve["q95"]) for series, curve in curves.items()}
    charts.lines(axes, (seconds / size).tolist(), {s: c["mean"] for s, c in curves.items()}, bands)
    charts.finish(axes, f"Time since the first case ({unit})", f"{title} (share of people)")


def _groups(axes: Axes, outcomes: dict[str, Json]) -> None:
    groups = list(
        dict.fromkeys(g for outcome in outcomes.values() for g in outcome["attack_rates"])
    )[:20]
    rates = {
        name: [outcome["attack_rates"].get(g) for g in groups] for name, outcome in outcomes.items()
    }
    charts.bars(axes, [charts.label(group) for group in groups], rates)
    charts.finish(axes, "Chance of infection", "", percent="x")


def _errors(axes: Axes, point: Json) -> None:
    scores = [scores_of(scenario) for scenario in point["scenarios"]]
    losses = [loss_label(scenario["loss"]).replace(" ", "\n") for scenario in point["scenarios"]]
    charts.bars(
        axes, losses, {name: [each[name]["error_pooled"] for each in scores] for name in scores[0]}
    )
    charts.finish(axes, "Error (share of the people)", "", percent="x")


def _components(axes: Axes, factors: Json) -> None:
    components = factors["components"][:_MOST_COMPONENTS]
    steps = np.round(
        (np.array(factors["times"]) - factors["times"][0]) / factors["resolution_seconds"]
    )
    hours = steps * factors["resolution_seconds"] / HOUR
    activity = np.array([one["activity"] for one in components])
    names = [f"{k + 1}: {len(one['people'])} people" for k, one in enumerate(components)]
    peaks = np.maximum(activity.max(axis=1, keepdims=True), 1e-300)
    charts.heat_map(
        axes, activity / peaks, [""] * len(hours), names, "Activity (share of its peak)"
    )
    marks = range(0, len(hours), max(len(hours) // 8, 1))
    axes.set_xticks(marks, [f"{hours[k]:.0f}" for k in marks], rotation=0, ha="center")
    axes.set(xlabel="Hours from the start (breaks cut out)")

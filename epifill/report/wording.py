"""A result's JSON in sentences and tables."""

from collections.abc import Iterator
from typing import Any

from epifill.base.units import spoken
from epifill.studies.tables import loss_label

Json = dict[str, Any]

MEASURES = {
    "p_large": "Chance of a large outbreak",
    "mean_size": "Mean size",
    "mean_large_size": "Mean size if large",
    "r0": "R0",
    "prevalence": "Prevalence",
}
_GENOIS = "Génois, Vestergaard, Cattuto and Barrat, Nature Communications 6, 8860 (2015)"
_PAPERS = {
    ("0", "w", "ws", "wt", "wst", "transplant", "auto", "remove_people", "shuffle"): _GENOIS,
    (
        "survey",
        "survey_rescaled",
        "egoref",
    ): "Fournet and Barrat, Scientific Reports 7, 9975 (2017)",
    ("backbone", "backbone_oa", "backbone_ra", "backbone_rt"): (
        "Presigny, Holme and Barrat, Physical Review E 103, 052304 (2021)"
    ),
    ("ntf", "jntf", "mask_times"): (
        "Sapienza, Barrat, Cattuto and Gauvin, Physical Review E 98, 012317 (2018)"
    ),
}


def share(value: float | None) -> str:
    if value is None:
        return "none"
    if 0 < value < 0.0005:
        return "under 0.1%"
    return f"{value:.1%}" if 0 < value < 0.095 or 0.995 < value < 1 else f"{value:.0%}"


def series_of(point: Json) -> Iterator[tuple[str, Json]]:
    """The outcomes of a point, by the names that readers see; of an experiment, its last loss."""
    if "outcome" in point:
        yield "observed", point["outcome"]
    elif "corrected" in point:
        yield from (("observed", point["observed"]), ("corrected", point["corrected"]))
    else:
        yield "truth", point["truth"]
        scores = scores_of(point["scenarios"][-1]).items()
        yield from ((name, score["outcome"]) for name, score in scores if score["outcome"])


def scores_of(scenario: Json) -> dict[str, Json]:
    return {"observed": scenario["observed"], **scenario["methods"]}


def main_measure(result: Json) -> str:
    return "prevalence" if result["provenance"]["spec"]["epidemic"]["model"] == "sis" else "p_large"


def shown_point(result: Json) -> Json:
    """Figures of a single setting show the middle of a sweep."""
    return result["points"][len(result["points"]) // 2]


def setting(parameters: dict[str, float]) -> str:
    times = ("infectious_period", "sd")
    named = (
        f"{n.replace('_', ' ')} {spoken(v) if n in times else f'{v:.4g}'}"
        for n, v in parameters.items()
    )
    return ", ".join(named)


def fixed_parameters(result: Json) -> dict[str, float]:
    first, *others = (point["parameters"] for point in result["points"])
    return {n: value for n, value in first.items() if all(p.get(n) == value for p in others)}


def headline(result: Json) -> str:
    spec = result["provenance"]["spec"]
    if result["kind"] == "transform":
        steps = ", then ".join(step["op"] for step in spec["steps"])
        return f"A new dataset was made by {steps}."
    if result["kind"] == "experiment":
        return _ranking(result["points"])
    measure, points = main_measure(result), result["points"]
    what = f"Chance of an outbreak above {spec['epidemic']['large_threshold'] * 100:g}%"
    what = "Share infectious in the long run" if measure == "prevalence" else what
    values = [point.get("corrected", point.get("outcome"))[measure] for point in points]
    text = f"{what}: {_span(values)}" + (f" over {len(points)} settings" if len(points) > 1 else "")
    if result["kind"] == "simulate":
        return f"{text}, among the {points[0]['outcome']['people']:,} people observed."
    if len(points) == 1 and (ends := (points[0]["intervals"] or {}).get(measure)):
        text += f", between {share(ends[0])} and {share(ends[1])}"
    bound = " (a lower bound)" if result["method"] == "survey" else ""
    return f"{text}{bound}; the raw data suggest {_span([p['observed'][measure] for p in points])}."


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys((share(min(values)), share(max(values)))))


def _ranking(points: list[Json]) -> str:
    errors: dict[str, list[float]] = {}
    for scenario in (scenario for point in points for scenario in point["scenarios"]):
        for name, score in scores_of(scenario).items():
            errors.setdefault(name, []).append(score["error_pooled"])
    means = {name: sum(each) / len(each) for name, each in errors.items() if None not in each}
    raw = f"the uncorrected data are off by {share(means.pop('observed'))}"
    if not means:
        return f"No method could be scored on every loss; {raw} of the population."
    best = min(means, key=lambda name: means[name])
    return f"Closest to the truth: {best}, off by {share(means[best])} of the population; {raw}."


def summary_table(result: Json) -> tuple[list[str], list[list[str]]]:
    points = result.get("points", [])
    if not points:
        return [], []
    lines = [
        (p, line)
        for p in points
        for line in (_score_lines(p) if "truth" in p else _outcome_lines(p))
    ]
    swept = [
        n for n in points[0]["parameters"] if len({p["parameters"].get(n) for p in points}) > 1
    ]
    header = list(dict.fromkeys(name for _, line in lines for name in line))
    rows = [
        [f"{point['parameters'].get(name, 0):.4g}" for name in swept]
        + [line.get(name, "") for name in header]
        for point, line in lines
    ]
    return swept + header, rows


def _outcome_lines(point: Json) -> Iterator[dict[str, str]]:
    for name, outcome in series_of(point):
        intervals = (point.get("intervals") or {}) if name == "corrected" else {}
        line = {"Data": name, "People": f"{outcome['people']:,}"}
        for measure in outcome["standard_errors"]:
            ends = intervals.get(measure)
            value = f"{outcome[measure]:.2f}" if measure == "r0" else share(outcome[measure])
            line[MEASURES[measure]] = value + (
                f" ({share(ends[0])} to {share(ends[1])})" if ends else ""
            )
        yield line


def _score_lines(point: Json) -> Iterator[dict[str, str]]:
    measure = "prevalence" if "prevalence" in point["truth"] else "mean_size"
    yield {"Loss": "none", "Method": "truth", MEASURES[measure]: share(point["truth"][measure])}
    for scenario in point["scenarios"]:
        for name, score in scores_of(scenario).items():
            line = {"Loss": loss_label(scenario["loss"]), "Method": name}
            line[MEASURES[measure]] = share((score["outcome"] or {}).get(measure))
            line |= {"Error": share(score["error_pooled"]), "Failed": share(score["failure_rate"])}
            coverage = (score["coverage"] or {}).get(measure)
            yield line | ({} if coverage is None else {"Coverage": share(coverage)})


def papers(result: Json) -> list[str]:
    spec = result["provenance"]["spec"]
    steps = [*spec.get("steps", ()), *spec.get("losses", ()), *spec.get("prepare", ())]
    methods = [*spec.get("methods", ()), *(step["method"] for step in steps if "method" in step)]
    used = {result.get("method"), *(step["op"] for step in steps), *(m["name"] for m in methods)}
    return [paper for names, paper in _PAPERS.items() if used.intersection(names)]

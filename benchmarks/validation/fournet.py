"""Reproduce Fournet and Barrat (2017)."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import wasserstein_distance

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import parser
from benchmarks.validation.pages import panels, put_figure, put_table
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset, aggregated
from epifill.contacts.population import Population, with_population
from epifill.loss.egoref import EgoRef
from epifill.surrogates.survey.methods import RescaledSurvey, Survey

DRAWS = 200
RATIOS = (30, 50, 70, 100, 150, 200, 300)
# People, links, clustering and mean shortest path.
PAPER = {
    ("3", "Contacts"): (327, 5818, 0.503, 2.15),
    ("3", "EGOref"): (135, 405, 0.351, 3.95),
    ("3", "`survey`"): (327, 2386, 0.263, 3.12),
    ("3", "`survey_rescaled`"): (327, 4705, 0.518, 2.69),
    ("4", "Friendship"): (135, 413, 0.532, 4.06),
    ("4", "`survey_rescaled`"): (327, 5376, 0.464, 2.46),
    ("5", "Contacts"): (217, 4274, 0.38, 1.88),
    ("5", "EGOref"): (93, 348, 0.27, 2.64),
    ("5", "`survey_rescaled`"): (215, 3048, 0.32, 2.07),
}


def survey_of(folder: Path, file: str, **options: Any) -> Dataset:
    """A survey of Thiers13, within the 327 pupils who wore a sensor."""
    with warnings.catch_warnings(action="ignore"):
        school = folder / "Thiers13"
        data = epifill.read(
            school / f"HighSchool2013_{file}_network.csv.gz",
            school / "HighSchool2013_metadata.txt",
            **options,
        )
    roster = load(folder, "Thiers13").roster
    sizes = dict(zip(roster.group_names, roster.group_sizes().tolist(), strict=True))
    return with_population(data, Population(groups=sizes))[0]


def known(truth: Dataset, group: int) -> dict[str, Any]:
    density = graph.contact_matrix(truth.links, truth.roster)[group, group]
    return {"known_group": truth.roster.group_names[group], "known_density": float(density)}


def rescaled(sample: Dataset, truth: Dataset, rng: np.random.Generator) -> Iterator[Dataset]:
    """With a known group drawn at random, as in the paper; nothing if that group is refused."""
    group = int(rng.choice(np.flatnonzero(np.diag(graph.group_totals(truth.links, truth.roster)))))
    try:
        yield RescaledSurvey(**known(truth, group)).fit(sample).build(rng)
    except epifill.ReconstructionError:
        return


def tables(folder: Path) -> None:
    rng, found = np.random.default_rng(0), dict[tuple[str, str], Any]()
    for table, name, egos in (("3", "Thiers13", 135), ("5", "InVS15", 93)):
        truth = aggregated(load(folder, name))
        loss = EgoRef(egos=egos, p=30, weights="own")  # these tables do not depend on weights
        samples = [loss.apply(truth, rng) for _ in range(DRAWS)]
        found[table, "Contacts"], found[table, "EGOref"] = [truth], samples
        found[table, "`survey`"] = [Survey().fit(sample).build(rng) for sample in samples]
        found[table, "`survey_rescaled`"] = [d for s in samples for d in rescaled(s, truth, rng)]
    friends, truth = survey_of(folder, "friendship"), aggregated(load(folder, "Thiers13"))
    found["4", "Friendship"] = [aggregated(friends)]
    found["4", "`survey_rescaled`"] = [
        d for _ in range(DRAWS) for d in rescaled(friends, truth, rng)
    ]
    rows = [[*key, *map(_cell, paper, _measures(found[key]))] for key, paper in PAPER.items()]
    put_table(
        "fournet-tables", ["Table", "Network", "People", "Links", "Clustering", "Mean path"], rows
    )


def _measures(networks: list[Any]) -> Any:
    return np.transpose(
        [
            [
                len(data.roster.present),
                len(data.links),
                graph.clustering(data.links, data.roster),
                graph.mean_shortest_path(data.links, data.roster),
            ]
            for data in networks
        ]
    )


def _cell(paper: float, ours: Any) -> str:
    style = ".0f" if paper > 50 else ".3g"
    low, high = np.quantile(ours, [0.025, 0.975])
    spread = f" ({low:{style}} to {high:{style}})" if high > low else ""
    return f"{paper}; {ours.mean():{style}}{spread}"


def error(outcome: Any, truth: Any) -> float:
    sizes = [np.linspace(0, 1, len(one.size_counts)) for one in (outcome, truth)]
    return wasserstein_distance(*sizes, outcome.size_counts, truth.size_counts)


def real_surveys(folder: Path) -> None:
    sensors = load(folder, "Thiers13")
    spec: Any = {
        "epidemic": {"beta": 4e-4, "mu": [4e-4 / r for r in RATIOS]},
        "runs": 4000,
        "seed": 1,
    }
    truth = [point.outcome for point in epifill.simulate(aggregated(sensors), **spec).points]
    friends = survey_of(folder, "friendship")
    diaries = survey_of(
        folder, "contactdiaries", duration="1d", weight_map="1=2.5min,2=10min,3=37.5min,4=90min"
    )
    cases: dict[str, tuple[Dataset, dict[str, Any]]] = {
        "Friendship, default weights": (friends, {}),
        "The same, by group": (friends, {"weights_by_group": True}),
        "Friendship, the sensors' weights (the paper)": (friends, {"weights_from": sensors}),
        "Likewise, by group": (
            friends,
            {"weights_from": sensors, "weights_by_group": True},
        ),
        "Diaries, their own weights": (diaries, {}),
        "Diaries, the sensors' weights": (diaries, {"weights_from": sensors}),
    }
    figure, axes = panels(1, 2, sharey=True)
    plotted = dict(zip(list(cases)[:3:2], axes[0], strict=True))
    rows = []
    for label, (data, options) in cases.items():
        first: Any = epifill.estimate(data, method={"name": "survey", **options}, **spec).points
        curves = [[p.observed for p in first], [p.corrected for p in first]]
        for group in range(len(sensors.roster.group_names)):
            method = {"name": "survey_rescaled", **known(sensors, group), **options}
            try:
                curves.append(
                    [p.corrected for p in epifill.estimate(data, method=method, **spec).points]
                )
            except epifill.ReconstructionError:
                continue
        raw, plain, *each = (np.mean(list(map(error, curve, truth))) for curve in curves)
        spread = f"{np.mean(each):.3f} ({min(each):.3f} to {max(each):.3f}, {len(each)} classes)"
        rows.append([label, f"{raw:.3f}", f"{plain:.3f}", spread])
        if label in plotted:
            _plot(plotted[label], label, [truth, *curves])
    put_table("fournet-surveys", ["Data", "Raw", "`survey`", "`survey_rescaled`"], rows)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    put_figure("fournet-sweep", figure)


def _plot(axis: Any, title: str, curves: list[list[Any]]) -> None:
    for k, curve in enumerate(curves):
        label = ("sensors", "raw survey", "survey", "rescaled, by class", None)[min(k, 4)]
        look = {"color": f"C{min(k, 3)}", "linewidth": 2 if k < 3 else 0.6, "zorder": -k}
        axis.plot(RATIOS, [outcome.mean_size for outcome in curve], label=label, **look)
    axis.set(title=title.removesuffix(" (the paper)"), xlabel="beta / mu", ylabel="mean size")


def options_beyond_the_paper(folder: Path) -> None:
    rows = []
    for name, egos, group in (("Thiers13", 135, "PC"), ("InVS15", 93, "DMI")):
        truth = load(folder, name)
        base = {"name": "survey_rescaled", "known_group": group, "weights_from": truth}
        methods = [base, base | {"weights_by_group": True}, base | {"timelines": True}]
        for label, speed in (("standard", 1), ("fast", 100)):
            result = epifill.experiment(
                truth,
                epidemic=standard_epidemic(name, speed),
                losses=[{"op": "egoref", "egos": egos, "p": 30}],
                methods=methods,
                repeats=50,
                runs=400,
                seed=1,
            )
            scores = result.points[0].scenarios[0].methods.values()
            rows.append([f"{name}, {label}", *(f"{score.error_pooled:.3f}" for score in scores)])
    put_table("fournet-options", ["Truth", "As published", "By group", "With timelines"], rows)


def main() -> None:
    folder = parser(__doc__, gillespie=False).parse_args().data
    tables(folder)
    real_surveys(folder)
    options_beyond_the_paper(folder)


if __name__ == "__main__":
    main()

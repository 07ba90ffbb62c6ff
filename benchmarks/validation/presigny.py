"""Reproduce Presigny, Holme and Barrat (2021), at steps of 3 minutes."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import load
from benchmarks.measure import run_parts
from benchmarks.validation.pages import panels, put_figure, put_table
from epifill.contacts import graph
from epifill.contacts.dataset import Dataset
from epifill.contacts.rebinning import rebinned
from epifill.files.backbone_file import side_of
from epifill.loss.backbone import Backbone
from epifill.surrogates.backbone import fitness
from epifill.surrogates.backbone.methods import OriginalActivities, RandomTies, RecomputedActivities

FRACTIONS = (0.4, 0.1, 0.05)
FILTERS: Any = ("tb", "st", "gst")
COLUMNS = "ST GST TB ST-OA ST-RA ST-RT TB-RT GST-OA GST-RA GST-RT GTB-RT"
METHODS: Any = {"OA": OriginalActivities, "RA": RecomputedActivities, "RT": RandomTies}
BETAS, RECOVERIES = np.geomspace(0.001, 1, 7), np.geomspace(0.1, 100, 7)

# The paper's rows, from 40% to 5%, with "-" where it has no value.
TABLE_2 = {
    "InVS15": "25417 16541 12014 24738 16166 9084 20890 13581 9522",
    "LyonSchool": "56807 33205 22912 55773 32346 18746 41032 24732 16431",
    "SFHH": "18802 12650 10253 17257 11950 9763 - - -",
    "Thiers13": "53992 39171 30239 52975 30981 12678 43834 34613 22572",
}
TABLE_3 = {
    "InVS15": ".99 .92 .62 .97 .87 .75",
    "LyonSchool": ".99 .90 .60 .96 .80 .64",
    "SFHH": ".97 .93 .90 - - -",
    "Thiers13": ".99 .73 .25 .97 .92 .68",
}
TABLE_S1 = {
    "InVS15": """.84 .48 .98 .82 .82 .55 .58 .99 .99 .66 .65
        .72 .31 .64 1.37 1.47 .48 .60 1.15 1.22 .48 .60
        .36 .16 .39 1.64 1.83 .48 .49 1.18 1.40 .60 .59""",
    "LyonSchool": """1.23 .50 1.22 .82 .82 .62 .62 .77 .77 .69 .65
        .71 .54 .79 1.32 1.34 .55 .54 .87 .92 .63 .62
        .37 .35 .41 1.48 1.51 .54 .55 .96 1.05 .62 .62""",
    "Thiers13": """.89 .40 .97 .49 .49 .32 .33 1.11 1.10 .85 .74
        .50 .41 .57 1.04 1.16 .22 .22 1.01 1.01 .72 .71
        .24 .23 .29 1.27 1.47 .22 .22 .99 1.03 .72 .71""",
    "SFHH": """.52 - .90 .76 .74 .46 .52 - - - -
        1.04 - 1.05 1.05 1.27 .43 .43 - - - -
        1.11 - 1.04 1.16 1.52 .42 .43 - - - -""",
}
TABLE_S2 = {
    "InVS15": """.89 .25 .85 .94 .94 .95 .96 .99 .99 .96 1.02
        1.06 .50 1.13 .69 .69 .69 .70 .99 .99 .93 1.05
        1.03 .53 1.22 .38 .35 .41 .54 .99 .99 .91 1.05""",
    "LyonSchool": """1.03 .22 .93 .99 .98 .99 .98 1.00 1.01 1.01 1.05
        1.26 .45 1.24 .63 .62 .62 .64 1.00 .99 1.00 1.14
        1.24 .52 1.32 .35 .33 .38 .47 1.00 .98 1.01 1.12""",
    "Thiers13": """.98 .32 .97 .92 .92 .92 .94 1.00 1.00 1.00 1.02
        1.05 .77 1.06 .55 .54 .57 .69 1.00 .99 1.01 1.03
        1.03 .53 1.22 .38 .35 .41 .54 .99 .99 .91 1.05""",
}


def beside(paper: str, ours: Any, style: str) -> list[str]:
    """`ours` is called only for the cells that the paper has."""
    cells = enumerate(paper.split())
    return [
        "" if cell == "-" else f"{cell}; {ours(k):{style}}".replace("; 0.", "; .")
        for k, cell in cells
    ]


class Backbones:
    def __init__(self, folder: Path, name: str) -> None:
        self.data, self._rng = rebinned(load(folder, name), 9), np.random.default_rng(0)
        self.of = {
            (kind, f): Backbone(filter=kind, fraction=f).apply(self.data, self._rng)
            for kind in FILTERS[: 2 + self.data.roster.has_groups]
            for f in FRACTIONS
        }

    def size(self, cell: int) -> int:
        return len(self.of[FILTERS[cell // 3], FRACTIONS[cell % 3]])

    def correlation(self, cell: int) -> float:
        kind = FILTERS[1 + cell // 3]
        backbone = self.of[kind, FRACTIONS[cell % 3]]
        side, group = side_of(backbone), backbone.roster.group * (kind == "gst")
        again = fitness.fit(backbone.links, backbone.weights, group, side.busy_steps)
        return float(np.corrcoef(again.activities, np.asarray(side.activities))[0, 1])

    def network(self, column: str, fraction: float) -> Dataset:
        kind, _, method = column.partition("-")
        backbone = self.of[kind.lower().replace("gtb", "tb"), fraction]
        if not method:
            return backbone
        options = {"groups": kind.startswith("G"), "timeline": "btl_poisson"}
        return METHODS[method](**options).fit(backbone).build(self._rng)

    def relative(self, measure: Any, paper: str, fraction: float) -> list[str]:
        columns, whole = COLUMNS.split(), measure(self.data)
        return beside(paper, lambda k: measure(self.network(columns[k], fraction)) / whole, ".2f")


def tables(folder: Path) -> None:
    sets = {name: Backbones(folder, name) for name in TABLE_2}
    header = ["Data", *(f"`{kind}` {f:.0%}" for kind in FILTERS for f in FRACTIONS)]
    put_table(
        "presigny-2", header, ([n, *beside(row, sets[n].size, "d")] for n, row in TABLE_2.items())
    )
    rows = ([n, *beside(row, sets[n].correlation, ".2f")] for n, row in TABLE_3.items())
    put_table("presigny-3", ["Data", *header[4:]], rows)
    measures: Any = {
        "s1": (TABLE_S1, lambda data: graph.clustering(data.links, data.roster)),
        "s2": (TABLE_S2, lambda data: graph.modularity(data.links, data.roster, data.seconds)),
    }
    for label, (table, measure) in measures.items():
        rows = (
            [f"{name} {fraction:.0%}", *sets[name].relative(measure, line, fraction)]
            for name, lines in table.items()
            for fraction, line in zip(FRACTIONS, lines.splitlines(), strict=True)
        )
        put_table(f"presigny-{label}", ["Data", *COLUMNS.split()], rows)


def distributions(folder: Path) -> None:
    """Figure 3. A score has no distributions, so these are of single surrogates."""
    data = rebinned(load(folder, "Thiers13"), 9)
    figure, axes = panels(2, 4, sharex="row", sharey="row")
    rows = [["original", *describe_degrees(data)]]
    for (degrees, weights), column in zip(
        axes.T, ("ST-OA", "ST-RA", "ST-RT", "TB-RT"), strict=True
    ):
        networks: dict[str, Dataset] = {"original": data}
        for label in (column, f"G{column}"):
            loss, method = steps_of(label, 0.1)
            steps = [loss, {"op": "reconstruct", "method": method}]
            networks[label] = epifill.transform(data, steps=steps, seed=1)
            rows.append([label, *describe_degrees(networks[label])])
        for label, network in networks.items():
            links = network.links.degrees(len(network.roster))
            degrees.stairs(
                *np.histogram(links, np.arange(0, links.max() + 6, 5), density=True), label=label
            )
            shares, edges = np.histogram(network.weights, 2 ** np.arange(11), density=True)
            weights.loglog(edges[:-1], np.where(shares, shares, np.nan), marker=".")
        degrees.set(xlabel="degree")
        weights.set(xlabel="weight (contacts)")
        degrees.legend()
    figure.supylabel("probability density")
    put_figure("presigny-distributions", figure)
    columns = zip(
        ["", "Mean degree", "Standard deviation", "Links of 4 to 15 contacts"], *rows, strict=True
    )
    header, *lines = columns
    put_table("presigny-degrees", header, lines)


def describe_degrees(data: Dataset) -> list[str]:
    degrees = data.links.degrees(len(data.roster))
    middling = np.mean((data.weights >= 4) & (data.weights <= 15))
    return [f"{degrees.mean():.1f}", f"{degrees.std():.1f}", f"{middling:.0%}"]


def steps_of(label: str, fraction: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """The loss and the method that the paper calls, say, GST-RA."""
    kind, _, method = label.lower().partition("-")
    loss = {"op": "backbone", "filter": kind.replace("gtb", "tb"), "fraction": fraction}
    return loss, {"name": f"backbone_{method}", "groups": kind.startswith("g")}


def scores_on_the_grid(folder: Path) -> dict[str, list[list[Any]]]:
    """By method, point and size of the backbone."""
    data = rebinned(load(folder, "Thiers13"), 9)
    mus = (RECOVERIES / data.duration).tolist()
    epidemic = {"timing": "per_contact", "beta": BETAS.tolist(), "mu": mus}
    found = {}
    for labels in (["ST-RA"], ["GST-RA", "GST-OA", "GST-RT"], ["GTB-RT"]):
        losses = [steps_of(labels[0], fraction)[0] for fraction in FRACTIONS]
        methods = [steps_of(label, 1)[1] for label in labels]
        spec: Any = {"losses": losses, "methods": methods, "repeats": 2, "runs": 2500, "seed": 1}
        points = epifill.experiment(data, epidemic=epidemic, **spec).points
        if "GST-RA" in labels:
            found["GST, bare"] = [[one.observed for one in point.scenarios] for point in points]
        for label, method in zip(labels, methods, strict=True):
            found[label] = [[s.methods[method["name"]] for s in p.scenarios] for p in points]
    return {label: found[label] for label in sorted(found, key=lambda label: "bare" not in label)}


def maps(folder: Path) -> None:
    """Figures 4 and 5, and their twins for the outbreak size, S6 and S13."""
    found, measures = scores_on_the_grid(folder), {"r0": "R0", "mean_size": "size"}
    figure, axes = panels(len(found), len(measures) * len(FRACTIONS), sharex=True, sharey=True)
    figure.set_size_inches(13, 11)
    rows, columns = [], list(product(measures, enumerate(FRACTIONS)))
    for row, (label, scores) in zip(axes, found.items(), strict=True):
        rows.append([label])
        for axis, (measure, (k, fraction)) in zip(row, columns, strict=True):
            errors = np.array([point[k].relative_errors[measure] for point in scores])
            grid = errors.reshape(len(BETAS), len(RECOVERIES)).T
            shown = axis.pcolormesh(
                np.log10(BETAS), np.log10(RECOVERIES), grid, cmap="RdBu_r", vmin=-1, vmax=1
            )
            axis.set_title(f"{label}, {fraction:.0%}: {measures[measure]}", fontsize=10)
            rows[-1].append(f"{np.abs(errors).mean():.2f} ({errors.max():+.2f})")
    figure.supxlabel("log10 beta")
    figure.supylabel("log10 mu·D")
    figure.colorbar(shown, ax=axes, label="relative error", shrink=0.4, extend="max")
    put_figure("presigny-maps", figure)
    header = [f"{measures[measure]}, {fraction:.0%}" for measure, (_, fraction) in columns]
    put_table("presigny-errors", ["Method", *header], rows)


if __name__ == "__main__":
    run_parts(__doc__, tables, distributions, maps)

"""Reproduce Génois, Vestergaard, Cattuto and Barrat (2015)."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.measure import run_parts
from benchmarks.validation.pages import panels, put_figure, put_table, verdict

SETS = ("InVS13", "Thiers13", "SFHH")
METHODS = ("0", "w", "ws", "wt", "wst")
FRACTIONS = (0.1, 0.2, 0.3, 0.4)
LARGE_FRACTIONS = (0.2, 0.4, 0.6, 0.7, 0.8, 0.9)
STRUCTURE_FRACTIONS = (0.1, 0.2, 0.4, 0.6, 0.8)
PAPER_TABLE_2 = {
    ("InVS13", 0.1): (0.996, 0.976),
    ("InVS13", 0.2): (0.980, 0.942),
    ("InVS13", 0.4): (0.925, 0.890),
    ("Thiers13", 0.1): (0.999, 0.998),
    ("Thiers13", 0.2): (0.996, 0.993),
    ("Thiers13", 0.4): (0.988, 0.977),
}
# Supplementary Figures 13, 18 and 21 of the preprint, for Thiers13: the cells of the first two
# classes, in the original and with 40% removed. Times are in steps of 20 seconds.
CELLS = (("2BIO1", "2BIO1"), ("2BIO2", "2BIO2"), ("2BIO1", "2BIO2"))
PAPER_CELLS = {
    ("link_density", "truth"): (0.614, 0.640, 0.111),
    ("link_density", "observed"): (0.614, 0.641, 0.041),
    ("link_density", "wst"): (0.756, 0.768, 0.091),
    ("time_density", "truth"): (19.477, 37.947, 1.336),
    ("time_density", "wst"): (15.632, 23.931, 0.830),
}


def figure_spec(name: str, fractions: tuple[float, ...] = FRACTIONS) -> dict[str, Any]:
    """The request behind Figures 1 to 5."""
    losses = [{"op": "remove_people", "fraction": fraction} for fraction in fractions]
    sizes = {"repeats": 100, "runs": 100, "seed": 1}
    return {"epidemic": standard_epidemic(name), "losses": losses, "methods": METHODS, **sizes}


def run(folder: Path, name: str, fractions: tuple[float, ...] = FRACTIONS, **changes: Any) -> Any:
    return epifill.experiment(load(folder, name), **figure_spec(name, fractions) | changes)


def scores(scenario: Any) -> dict[str, Any]:
    return {"observed": scenario.observed, **scenario.methods}


def plot_sizes(points: dict[str, Any]) -> None:
    figure, axes = panels(len(points), 1 + len(METHODS), sharex=True, sharey=True)
    for row, (name, point) in zip(axes, points.items(), strict=True):
        for axis, series in zip(row, ("observed", *METHODS), strict=True):
            curves = {"truth": point.truth} | {
                f"{one.loss['fraction']:.0%} removed": scores(one)[series].outcome
                for one in point.scenarios[1::2]
            }
            for label, outcome in curves.items():
                tail = 1 - np.cumsum(outcome.size_counts) / outcome.runs
                axis.plot(np.linspace(0, 1, len(tail)), tail, label=label)
            axis.set(title=f"{name}: {series}", xlabel="outbreak size (share of people)")
        row[0].set(ylabel="chance of a larger one")
    axes[0, 0].legend()
    put_figure("genois-sizes", figure)


def tabulate_errors(points: dict[str, Any]) -> None:
    rows = [
        [name, f"{point.truth.mean_size:.3f}"]
        + [
            f"{score.outcome.mean_size:.3f} ({score.error_pooled:.3f})"
            for score in scores(point.scenarios[-1]).values()
        ]
        for name, point in points.items()
    ]
    put_table("genois-errors", ["Data", "Truth", "Uncorrected", *(f"`{m}`" for m in METHODS)], rows)


def tabulate_similarities(points: dict[str, Any]) -> None:
    rows = []
    for (name, fraction), paper in PAPER_TABLE_2.items():
        scenario = points[name].scenarios[FRACTIONS.index(fraction)]
        row = [name, f"{fraction:.0%}"]
        for theirs, score in zip(paper, (scenario.observed, scenario.methods["wst"]), strict=True):
            ours = score.similarity["link_density"]
            row += [f"{theirs:.3f}", f"{ours.median:.3f} ({ours.low:.3f}, {ours.high:.3f})"]
        rows.append(row)
    header = ["Data", "Removed", "Sampled: paper", "ours", "Reconstructed: paper", "ours"]
    put_table("genois-similarities", header, rows)


def claims(folder: Path, name: str, point: Any) -> dict[str, str]:
    risks = [point.truth.mean_size] + [one.observed.outcome.mean_size for one in point.scenarios]
    sizes = [one.methods[m].outcome.mean_size for one in point.scenarios for m in ("0", "w")]
    errors = {m: np.mean([one.methods[m].error_pooled for one in point.scenarios]) for m in METHODS}
    if not load(folder, name).roster.has_groups:
        del errors["wt"], errors["ws"]  # the same methods as wst and w
    best = min(errors, key=lambda method: errors[method])
    shuffled = run(folder, name, methods=["wst"], prepare=[{"op": "shuffle", "model": "cm"}])
    cm = np.mean([one.methods["wst"].error_pooled for one in shuffled.points[0].scenarios])
    variants = [{"name": "wst", "overflow": "compress"}]
    compressed = [
        run(folder, name, (0.4,), methods=variants, prepare=steps).points[0].scenarios[0]
        for steps in ([], [{"op": "shuffle", "model": "cm"}])
    ]
    before, after = (one.methods["wst"].error_pooled for one in compressed)
    failing = run(folder, name, LARGE_FRACTIONS, methods=["wst"], runs=1).points[0].scenarios
    rates = [one.methods["wst"].failure_rate for one in failing]
    rising = verdict(rates == sorted(rates)) if any(rates) else "never fails, as in the paper"
    return {
        "Uncorrected risk falls as people are removed": verdict((np.diff(risks) < 0).all()),
        "`0` and `w` overestimate": verdict(min(sizes) > point.truth.mean_size),
        "`wst` is the closest of the five": f"{verdict(best == 'wst')}: "
        + ", ".join(f"`{m}` {errors[m]:.3f}" for m in dict.fromkeys([best, "wst"])),
        "CM-shuffling shrinks `wst`'s error": f"{verdict(cm < errors['wst'])}: "
        f"{errors['wst']:.3f} to {cm:.3f}",
        "Likewise `compress`, at 40%": f"{verdict(after < before)}: {before:.3f} to {after:.3f}",
        "The failure rate rises (20, 40, 60, 70, 80, 90% removed)": f"{rising}: "
        + ", ".join(f"{rate:.0%}" for rate in rates),
    }


def sis_phase_diagrams(folder: Path) -> None:
    figure, axes = panels(1, len(SETS), sharey=True)
    spec: Any = {"methods": ["wst", "transplant"], "intervals": False, "repeats": 20, "runs": 1}
    rows, betas = [], np.geomspace(2.5e-5, 4e-4, 13).tolist()
    for axis, name in zip(axes[0], SETS, strict=True):
        epidemic = standard_epidemic(name) | {"model": "sis", "beta": betas}
        result = run(folder, name, (0.4,), epidemic=epidemic, **spec)
        axis.semilogx(betas, [point.truth.prevalence for point in result.points], label="truth")
        for series in ("observed", *spec["methods"]):
            outcomes = [scores(point.scenarios[0])[series].outcome for point in result.points]
            axis.semilogx(betas, [outcome.prevalence for outcome in outcomes], label=series)
        axis.set(title=name, xlabel="beta (per second)", ylabel="prevalence")
        axis.set_xticks(betas[::3], [f"{beta:.1e}" for beta in betas[::3]], fontsize=8)
        axis.minorticks_off()
        found = [f"{one.beta:.2e}" if one.beta else "none" for one in result.thresholds]
        rows.append([name, f"{result.points[-1].truth.prevalence:.3f}", *found])
    axes[0, 0].legend()
    put_figure("genois-sis", figure)
    header = ["Data", "Prevalence", "Threshold: truth", "sampled", "`wst`", "`transplant`"]
    put_table("genois-sis", header, rows)


def outbreaks(folder: Path) -> None:
    points = {name: run(folder, name).points[0] for name in SETS}
    plot_sizes(points)
    tabulate_errors(points)
    tabulate_similarities(points)
    found = [claims(folder, name, point) for name, point in points.items()]
    put_table("genois-claims", ["Claim", *SETS], [[c, *(f[c] for f in found)] for c in found[0]])


def plot_structure(results: dict[str, Any]) -> None:
    measures = ("density", "clustering", "transitivity")
    figure, axes = panels(len(results), len(measures), sharex=True)
    for row, (name, result) in zip(axes, results.items(), strict=True):
        for axis, measure in zip(row, measures, strict=True):
            true = getattr(result.truth_structure, measure).mean
            axis.axhline(true, color="black", linewidth=1, label="truth")
            for series in ("observed", "wst", "transplant"):
                found = [scores(one)[series].structure for one in result.points[0].scenarios]
                spreads = [getattr(one, measure) for one in found]
                q1, mean, q3 = np.array([(one.q1, one.mean, one.q3) for one in spreads]).T
                axis.plot(STRUCTURE_FRACTIONS, mean, marker=".", label=series)
                axis.fill_between(STRUCTURE_FRACTIONS, q1, q3, alpha=0.2)
            axis.set(title=f"{name}: {measure}", ylim=(0, 1.5 * true))
    figure.supxlabel("share of people removed")
    axes[0, 0].legend()
    put_figure("genois-structure", figure)


def matrices_at_40(result: Any) -> dict[str, Any]:
    shown = (None, STRUCTURE_FRACTIONS.index(0.4))
    return {one.series: one for one in result.matrices if one.scenario in shown}


def plot_matrices(results: dict[str, Any]) -> None:
    figure, axes = panels(2, 4)
    for row, name in zip(axes, ("InVS13", "Thiers13"), strict=True):
        for axis, (series, one) in zip(row, matrices_at_40(results[name]).items(), strict=True):
            shown = axis.imshow(np.array(one.link_density, float), norm=PowerNorm(0.5, 0, 1))
            axis.set(title=f"{name}: {series}", xticks=[])
            axis.set_yticks(range(len(one.groups)), one.groups, fontsize=8)
    figure.colorbar(shown, ax=axes, label="share of pairs linked")
    put_figure("genois-matrices", figure)


def tabulate_cells(result: Any) -> None:
    matrices, rows = matrices_at_40(result), []
    for (kind, series), paper in PAPER_CELLS.items():
        values, place = getattr(matrices[series], kind), matrices[series].groups.index
        unit, style = (20, ".1f") if kind == "time_density" else (1, ".3f")
        ours = [values[place(a)][place(b)] / unit for a, b in CELLS]
        cells = (f"{a:{style}}; {b:{style}}" for a, b in zip(paper, ours, strict=True))
        rows.append([f"`{kind}`", series, *cells])
    put_table("genois-cells", ["Matrix", "Of", *(" with ".join(cell) for cell in CELLS)], rows)


def tabulate_structure(results: dict[str, Any]) -> None:
    rows = []
    for name, result in results.items():
        scenario = result.points[0].scenarios[STRUCTURE_FRACTIONS.index(0.4)]
        found = [result.truth_structure, *(one.structure for one in scores(scenario).values())]
        rows.append([name, *(", ".join(f"{s.mean:.3f}" for _, s in one) for one in found)])
    put_table("genois-structure", ["Data", "Truth", "Sampled", "`wst`", "`transplant`"], rows)


def structure(folder: Path) -> None:
    spec: Any = {"methods": ["wst", "transplant"], "intervals": False, "runs": 1}
    results = {name: run(folder, name, STRUCTURE_FRACTIONS, **spec) for name in SETS}
    plot_structure(results)
    tabulate_structure(results)
    plot_matrices(results)
    tabulate_cells(results["Thiers13"])


if __name__ == "__main__":
    run_parts(__doc__, outbreaks, sis_phase_diagrams, structure)

"""Reproduce Sapienza, Barrat, Cattuto and Gauvin (2018), at steps of 15 minutes."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import epifill
from benchmarks.datasets import load
from benchmarks.measure import parser
from benchmarks.validation.pages import put_table
from epifill.contacts.rebinning import rebinned
from epifill.contacts.synthetic import with_locations
from epifill.contacts.temporal import Contacts
from epifill.loss.times import MaskTimes
from epifill.surrogates.ntf import NTF

REPEATS = 10
TABLE_I = {"LyonSchool": (0.77, 0.76, 0.77), "HT09": (0.54, 0.52, 0.50), "SFHH": (0.57, 0.57, 0.57)}
SETTINGS = {
    "LyonSchool": ((0.3, 0.3), (0.15, 0.25)),
    "HT09": ((0.6, 0.1), (0.25, 0.05)),
    "SFHH": ((0.3, 0.1), (0.25, 0.08)),
}


def correlations(data: Contacts, fraction: float, seed: int) -> tuple[list[float], int]:
    """Of each masked person's true and fitted contacts per step, over their outage, nights too."""
    rng = np.random.default_rng(seed)
    partial = MaskTimes(people_fraction=fraction, time_fraction=0.5).apply(data, rng)
    learning, clock = NTF(restarts=3).fit(partial).learning, data.clock
    assert learning is not None
    assert partial.outages is not None
    learned = learning.run(rng)
    a, b, c = (learned[name] for name in "abc")
    fitted, true = np.zeros((2, len(data.roster), clock.steps))
    fitted[:, clock.from_active(np.arange(len(c)))] = (a * b.sum(axis=0) + b * a.sum(axis=0)) @ c.T
    steps, first, second = data.records()
    np.add.at(true, (np.r_[first, second], np.tile(steps, 2)), 1)
    pairs = [(true[p, start:end], fitted[p, start:end]) for p, start, end in partial.outages.spans]
    return [np.corrcoef(*pair)[0, 1] for pair in pairs if pair[0].std() and pair[1].std()], a.shape[
        1
    ]


def table_one(folder: Path) -> None:
    rows = []
    for name, paper in TABLE_I.items():
        data, row = rebinned(load(folder, name), 45), [name]
        for fraction, theirs in zip((0.1, 0.2, 0.4), paper, strict=True):
            with ThreadPoolExecutor() as threads:
                draws = list(
                    threads.map(
                        correlations, [data] * REPEATS, [fraction] * REPEATS, range(REPEATS)
                    )
                )
            median, rank = (
                np.median([r for each, _ in draws for r in each]),
                np.median([k for _, k in draws]),
            )
            row.append(f"{theirs:.2f}; {median:.2f} (rank {rank:.0f})")
        rows.append(row)
    put_table("sapienza-correlations", ["Data", "10% of people", "20%", "40%"], rows)


def errors(data: Contacts, name: str, losses: list[Any], methods: list[Any]) -> Any:
    """By loss and series, averaged over the paper's two settings for the data set."""
    betas, mus = zip(*SETTINGS[name], strict=True)
    epidemic = {"timing": "discrete", "beta": list(betas), "mu": list(mus)}
    spec: Any = {"repeats": REPEATS, "runs": 1000, "intervals": False, "seed": 1}
    points = epifill.experiment(
        data, epidemic=epidemic, losses=losses, methods=methods, **spec
    ).points
    scores = [[[s.observed, *s.methods.values()] for s in points[k].scenarios] for k in (0, 3)]
    return np.mean(
        [[[x.error_pooled or 0 for x in row] for row in point] for point in scores], axis=0
    )


def epidemics(folder: Path) -> None:
    rows = []
    masks = [{"op": "mask_times", "people_fraction": f, "time_fraction": 0.5} for f in (0.2, 0.4)]
    for name in SETTINGS:
        found = errors(
            rebinned(load(folder, name), 45), name, masks, [{"name": "ntf", "restarts": 3}, "auto"]
        )
        rows += [
            [name, share, *(f"{e:.3f}" for e in row)]
            for share, row in zip(("20%", "40%"), found, strict=True)
        ]
    put_table("sapienza-errors", ["Data", "Masked", "Uncorrected", "`ntf`", "`auto`"], rows)
    school = rebinned(with_locations(load(folder, "LyonSchool"), np.random.default_rng(0)), 45)
    wholly = [{"op": "mask_times", "people_fraction": 0.2, "time_fraction": 1}]
    (row,) = errors(school, "LyonSchool", wholly, [{"name": "jntf", "restarts": 3}, "auto"])
    put_table("sapienza-joint", ["Uncorrected", "`jntf`", "`auto`"], [[f"{e:.3f}" for e in row]])


def main() -> None:
    folder = parser(__doc__, gillespie=False).parse_args().data
    epidemics(folder)
    table_one(folder)


if __name__ == "__main__":
    main()

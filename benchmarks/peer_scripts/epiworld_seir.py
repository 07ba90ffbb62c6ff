"""epiworldpy's SEIR from one first case, on an unweighted static list of links."""

import importlib
import json
import sys
import time


def simulate(
    *, first: list[int], second: list[int], people: int, days: int, runs: int, **disease: float
) -> tuple[float, float]:
    models = importlib.import_module("epiworldpy.epimodels")
    # It rounds the number of first cases down.
    model = models.ModelSEIR(name="covid", prevalence=1.25 / people, **disease)
    model.agents_from_edgelist(first, second, people, False)
    model.verbose_off()
    seconds, cases = 0.0, 0
    for seed in range(runs):
        began = time.process_time()
        model.run(days, seed)
        seconds += time.process_time() - began
        susceptible = model.get_db().get_today_total()["counts"][0]
        cases += people - int(susceptible)
    return seconds / runs, cases / runs


if __name__ == "__main__":
    print(*simulate(**json.load(sys.stdin)))

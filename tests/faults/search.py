"""Random faults, each in the midst of its own job: `python -m tests.faults.search 500`."""

import argparse
import random
import shutil
import statistics
import tempfile
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import epifill
from tests.faults.rig import LEASE_SECONDS, Rig
from tests.faults.trials import FAULTS, Trials


def search(mode, count, seed, sample):
    """Each trial's outcome, and the delays of other jobs. A rig that failed keeps its logs."""
    rng, outcomes, delays = random.Random(seed), [], []
    while len(outcomes) < count:
        folder = Path(tempfile.mkdtemp(prefix="epifill-faults-"))
        with Rig(folder, mode) as rig:
            trials, has_passed = Trials(rig, sample, rng), True
            while has_passed and len(outcomes) < count:
                fault, places = rng.choice(list(FAULTS[mode].items()))
                inside = rng.choice(places) if places and rng.random() < 0.5 else None
                try:
                    trials.run(fault, inside)
                except Exception:
                    traceback.print_exc()
                    has_passed = False
                outcomes.append((has_passed, inside))
                verdict = "ok" if has_passed else f"FAILED (logs in {folder})"
                print(verdict, mode, fault, f"inside {inside}" if inside else "", flush=True)
            delays += trials.delays
        if has_passed:
            shutil.rmtree(folder)
    return outcomes, delays


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--rigs", type=int, default=4, help="side by side; every fourth is embedded"
    )
    options = parser.parse_args()
    school = epifill.synthetic_school(groups=4, group_size=20, days=2)
    sample = epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.4}], seed=1)

    def share(rig):
        mode = "embedded" if rig % 4 == 3 else "cluster"
        count = len(range(rig, options.faults, options.rigs))
        return search(mode, count, f"{options.seed}/{rig}", sample)

    with ThreadPoolExecutor(options.rigs) as pool:
        shares = list(pool.map(share, range(options.rigs)))
    outcomes = [outcome for found, _ in shares for outcome in found]
    failed = sum(not has_passed for has_passed, _ in outcomes)
    inside = sum(bool(place) for _, place in outcomes)
    print(f"{len(outcomes)} faults, {inside} of them inside a transaction: {failed} failed.")
    if leases := [delay / LEASE_SECONDS for _, delays in shares for delay in delays]:
        print(
            f"Beside a paused process, {len(leases)} other jobs took a median of "
            f"{statistics.median(leases):.2f} leases from submission to end, "
            f"and at most {max(leases):.2f}."
        )
    raise SystemExit(bool(failed))


if __name__ == "__main__":
    main()

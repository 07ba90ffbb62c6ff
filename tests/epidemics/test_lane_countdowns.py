"""The countdowns of the bit-parallel kernel, against 64 plain integers."""

import numpy as np
import pytest

from epifill.base.compiled import kernel
from epifill.epidemics.kernels.lane_countdowns import (
    LANES,
    count_down,
    empty_countdowns,
    has_run_out,
    restart,
)


@kernel
def lanes_run_out(countdowns, chosen, counts):
    """At each step, which lanes ran out. Each then restarts from that step's count."""
    ran_out = np.zeros(counts.shape, np.bool_)
    for lane in range(LANES):
        restart(countdowns, lane, counts[0, lane])
    for step in range(len(chosen)):
        wrapped = count_down(countdowns, chosen[step])
        for lane in range(LANES):
            if wrapped >> np.uint64(lane) & np.uint64(1) and has_run_out(countdowns, lane):
                ran_out[step, lane] = True
                restart(countdowns, lane, counts[step, lane])
    return ran_out


@pytest.mark.parametrize(("mean", "sliced"), [(0.5, False), (20, True)])
def test_a_lane_runs_out_when_a_plain_count_would(mean, sliced):
    rng, steps = np.random.default_rng(0), 3000
    chosen = rng.integers(2**64, size=steps, dtype=np.uint64)
    counts = rng.choice([0, 1, 5, 63, 64, 65, 127, 128, 300], (steps, LANES))
    counts[0, 7] = 2**62
    left, expected = counts[0].copy(), np.zeros(counts.shape, bool)
    for step, lanes in enumerate(chosen.tolist()):
        left -= [lanes >> lane & 1 for lane in range(LANES)]
        expected[step] = left < 0
        left = np.where(left < 0, counts[step], left)

    assert np.flatnonzero(~expected.any(axis=0)).tolist() == [7]
    countdowns = empty_countdowns(mean)
    assert countdowns.sliced == sliced
    assert np.array_equal(lanes_run_out(countdowns, chosen, counts), expected)

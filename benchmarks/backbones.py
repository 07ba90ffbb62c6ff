"""A gst backbone and one surrogate of it: time on Thiers13, memory at 5,000 people."""

import numpy as np

import epifill
from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import medians, parser, timed
from benchmarks.memory import reset_peak, resident_bytes
from benchmarks.validation.pages import put_table
from epifill.contacts.rebinning import rebinned
from epifill.contacts.temporal import Contacts
from epifill.loss.backbone import Backbone
from epifill.surrogates.backbone.methods import OriginalActivities


def round_trip(data: Contacts) -> None:
    rng = np.random.default_rng(0)
    backbone = Backbone(filter="gst", fraction=0.1).apply(rebinned(data, 9), rng)
    OriginalActivities().fit(backbone).build(rng)


def main() -> None:
    arguments = parser(__doc__).parse_args()
    data, setting = load(arguments.data, "Thiers13"), standard_epidemic("Thiers13")
    peer = Gillespie(data, arguments.gillespie)
    round_trip(data)
    one_run, ours = medians(
        lambda: peer.seconds(**setting, runs=200), timed(lambda: round_trip(data))
    )
    large = epifill.synthetic_school(200, 25, days=5, episodes_per_day=130)
    reset_peak()
    seconds = timed(lambda: round_trip(large))()
    row = [
        f"{ours:.2f} s",
        f"{ours / one_run:.0f}",
        f"{seconds:.0f} s, {resident_bytes('VmHWM') / 1e9:.2f} GB",
    ]
    put_table("backbones", ["Thiers13", f"In runs of {peer.name}", "5,000 synthetic people"], [row])


if __name__ == "__main__":
    main()

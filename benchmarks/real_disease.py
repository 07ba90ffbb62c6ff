"""What a preset, a calendar and fitting beta to R0 add to the time of an estimate on LyonSchool."""

from functools import partial
from typing import Any

from benchmarks.datasets import load
from benchmarks.measure import medians, parser, timed
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table

COVID = {"disease": "covid", "age": "child", "r0": 1.5}
# As long as covid, with its presymptomatic stage counted as infectious.
PLAIN = {"model": "seir", "latent_period": "4d", "infectious_period": "6.8d"}


def main() -> None:
    data = load(parser(__doc__, gillespie=False).parse_args().data, "LyonSchool")
    with running_service() as service:
        job = {"kind": "estimate", "dataset": service.upload(data), "population": {"total": 300}}

        def corrected(epidemic: dict[str, Any], **fields: Any) -> list[dict[str, Any]]:
            result = service.run(**job, epidemic=epidemic, seed=1, **fields)
            return [point["corrected"] for point in result["points"]]

        # The time grows with the cases, so the plain epidemic gets the beta of the same R0.
        (fitted,) = corrected(PLAIN | {"r0": COVID["r0"], "calendar": "record"})
        epidemics = [COVID, PLAIN | {"beta": fitted["beta"]}]
        sizes = [corrected(epidemic)[0]["mean_size"] for epidemic in epidemics]
        covid, plain = medians(*(timed(partial(corrected, one)) for one in epidemics), rounds=3)
    header = ["`covid`, R0 1.5, calendar", "Plain SEIR, given beta", "Ratio", "Mean sizes"]
    row = [f"{covid:.1f} s", f"{plain:.1f} s", f"{covid / plain:.2f}"]
    put_table("real-disease", header, [[*row, "; ".join(f"{size:.3f}" for size in sizes)]])


if __name__ == "__main__":
    main()

"""All of Figure 3 of Génois et al. (2015) through the service, in runs of temporal Gillespie."""

from benchmarks.datasets import load, standard_epidemic
from benchmarks.gillespie import Gillespie
from benchmarks.measure import markdown, medians, parser, timed
from benchmarks.service import running_service
from benchmarks.validation.genois import figure_spec


def main() -> None:
    arguments = parser(__doc__).parse_args()
    data, epidemic = load(arguments.data, "Thiers13"), standard_epidemic("Thiers13")
    peer = Gillespie(data, arguments.gillespie)
    with running_service() as service:
        dataset = service.upload(data)
        service.run(kind="simulate", dataset=dataset, epidemic=epidemic, runs=1)
        spec = {"kind": "experiment", "dataset": dataset, **figure_spec("Thiers13")}
        one_run, figure = medians(
            lambda: peer.seconds(**epidemic, runs=500), timed(lambda: service.run(**spec)), rounds=3
        )
    row = [f"{figure:.1f} s", f"{figure / one_run:,.0f} runs"]
    print(markdown(["Figure 3", f"In runs of {peer.name}"], [row]))


if __name__ == "__main__":
    main()

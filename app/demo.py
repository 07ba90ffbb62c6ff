"""An estimate over HTTP on a made-up school, of which the true answer is known."""

from typing import Any

import httpx
from rich.console import Console
from rich.table import Table

import epifill
from epifill.base.errors import EpifillError
from epifill.files import writers

EPIDEMIC = {"model": "sir", "beta": 0.0004, "infectious_period": "3d"}


def run_demo(url: str) -> None:
    console = Console()
    school = epifill.synthetic_school()
    sample = epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.4}], seed=1)
    everyone, observed = len(school.roster), len(sample.roster.present)
    console.print(f"A synthetic school of {everyone} people, of whom {observed} wore a sensor.")
    console.print("Estimating (the first start compiles the kernels)...")
    with httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
        files = {
            "contacts": b"".join(writers.contacts_text(sample)),
            "people": writers.people_text(sample.roster),
        }
        upload = client.post("/v1/datasets", files=files, data={"name": "Synthetic school"})
        spec = {"kind": "estimate", "dataset": _body(upload)["id"], "epidemic": EPIDEMIC, "seed": 1}
        job = _body(client.post("/v1/jobs", json=spec))
        while job["status"] in ("queued", "running"):
            job = _body(client.get(f"/v1/jobs/{job['id']}", params={"wait": 60}))
        point = _body(client.get(f"/v1/jobs/{job['id']}/result"))["points"][0]
    truth = epifill.simulate(school, epidemic=EPIDEMIC, seed=1).points[0].outcome.model_dump()
    table = Table("risk", "people", "chance of a large outbreak", "mean size")
    for name, outcome in (
        ("observed", point["observed"]),
        ("corrected", point["corrected"]),
        ("true", truth),
    ):
        table.add_row(
            name, str(outcome["people"]), f"{outcome['p_large']:.0%}", f"{outcome['mean_size']:.0%}"
        )
    console.print(table)


def _body(response: httpx.Response) -> Any:
    if response.is_error:
        raise EpifillError(response.json()["detail"])
    return response.json()

"""An estimate over HTTP on a made-up school, of which the true answer is known."""

from typing import Any

import httpx
from rich.console import Console
from rich.table import Table

import epifill
from app.commands.progress import progress
from epifill.base.errors import EpifillError
from epifill.contacts.dataset import Dataset
from epifill.files import writers

DISEASE = {"disease": "influenza", "calendar": "weekdays"}
R0 = 2


def run_demo(url: str) -> None:
    console = Console()
    school = epifill.synthetic_school()
    sample = epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.4}], seed=1)
    everyone, observed = len(school.roster), len(sample.roster.present)
    console.print(f"A synthetic school of {everyone} people, of whom {observed} wore a sensor.")
    console.print(f"Influenza arrives, with an R0 of {R0} in school, which opens Monday to Friday.")
    epidemic = DISEASE | {"r0": R0}
    with (
        httpx.Client(base_url=url, timeout=90, trust_env=False) as client,
        progress("Estimating", here=True) as show,
    ):
        files = {
            "contacts": b"".join(writers.contacts_text(sample)),
            "people": writers.people_text(sample.roster),
        }
        upload = client.post("/v1/datasets", files=files, data={"name": "Synthetic school"})
        spec = {"kind": "estimate", "dataset": _body(upload)["id"], "epidemic": epidemic, "seed": 1}
        job = _body(client.post("/v1/jobs", json=spec))
        while job["status"] in ("queued", "running"):
            job = _body(client.get(f"/v1/jobs/{job['id']}", params={"wait": 1}))
            show(job["progress"])
        point = _body(client.get(f"/v1/jobs/{job['id']}/result"))["points"][0]
    same_beta = DISEASE | {"beta": point["corrected"]["beta"]}
    table = Table("risk", "people", "R0", "chance of a large outbreak", "mean size")
    for name, outcome in (
        ("observed, same beta", _simulated(sample, same_beta)),
        ("observed, same R0", point["observed"]),
        ("corrected", point["corrected"]),
        ("true", _simulated(school, epidemic)),
    ):
        shares = (f"{outcome[measure]:.0%}" for measure in ("p_large", "mean_size"))
        table.add_row(name, str(outcome["people"]), f"{outcome['basic_r0']:.1f}", *shares)
    console.print(table)
    low, high = point["intervals"]["p_large"]
    console.print(f"The 90% interval of the corrected chance is {low:.0%} to {high:.0%}.")


def _simulated(data: Dataset, epidemic: dict[str, Any]) -> dict[str, Any]:
    return epifill.simulate(data, epidemic=epidemic, seed=1).points[0].outcome.model_dump()


def _body(response: httpx.Response) -> Any:
    if response.is_error:
        raise EpifillError(response.json()["detail"])
    return response.json()

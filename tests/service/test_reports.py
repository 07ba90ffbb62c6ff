import base64
import json
import re
import subprocess
import sys
from html import unescape
from xml.etree import ElementTree

import pytest

from tests.support.http import files_of, refusal

EPIDEMIC = {"beta": 4e-4, "mu": 4e-6}
GRID = {"beta": [1e-4, 3e-4, 1e-3], "mu": [4e-6, 8e-6]}
MASK = {"op": "mask_times", "people_fraction": 0.3, "time_fraction": 0.5}
SPECS = {
    "estimate": (
        {"kind": "estimate", "epidemic": EPIDEMIC | {"details": ["curve", "groups"]}, "runs": 2000},
        {"sizes", "curve-infectious", "groups", "backtest", "matrix-input"},
    ),
    "sweep": (
        {"kind": "estimate", "epidemic": GRID, "runs": 500, "backtest": False},
        {"sweep-p_large", "map-corrected"},
    ),
    "sis": (
        {
            "kind": "simulate",
            "epidemic": {"model": "sis", "beta": [1e-4, 2e-4, 4e-4, 8e-4, 2e-3], "mu": 4e-6},
        },
        {"sweep-prevalence"},
    ),
    "experiment": (
        {
            "kind": "experiment",
            "epidemic": GRID,
            "methods": ["wst", "auto"],
            "repeats": 3,
            "runs": 200,
            "intervals": False,
            "losses": [{"op": "remove_people", "fraction": f} for f in (0.2, 0.4)],
        },
        {"errors", "map-r0-1", "mean-matrix-3"},
    ),
    "transform": (
        {
            "kind": "transform",
            "steps": [MASK, {"op": "reconstruct", "method": {"name": "ntf", "rank": 4}}],
        },
        {"components", "matrix-output"},
    ),
}


@pytest.mark.parametrize("name", SPECS)
def test_each_kind_of_report_is_self_contained_and_serves_its_figures(api, sample, name):
    files = files_of(sample)
    files["people"] = files["people"].replace(b"class-1", b"<b>$\\x$&")
    spec, expected = SPECS[name]
    dataset = api.upload(files=files, name="<i>ours</i>")["id"]
    address = f"/v1/jobs/{api.submit(dataset=dataset, seed=1, **spec)['id']}"
    html = api.get(f"{address}/report", params={"wait": 240}).text
    assert "&lt;i&gt;ours" in html
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', html)
    )
    request = json.loads(unescape(re.search("\n(.*)\nEND</pre>", html)[1]))
    again = api.post("/v1/jobs?dry_run=true", json=request).json()["spec"]
    assert again == api.get(address).json()["spec"]
    listed = {figure["name"] for figure in api.get(f"{address}/figures").json()}
    shown = dict(re.findall(r'<figure id="([^"]*).*?utf-8;base64,([^"]*)', html, re.DOTALL))
    assert expected <= listed >= set(shown)
    assert expected - set(shown) <= {"backtest"}  # one that passed is told in a sentence
    data = api.get(f"{address}/figures/{max(expected)}.csv").content
    assert data == base64.b64decode(shown[max(expected)])
    assert len(data.splitlines()) > 2
    assert api.get(f"{address}/figures/{min(expected)}.png").content.startswith(b"\x89PNG")
    assert (
        "<b>$\\x$&"
        in ElementTree.fromstring(api.get(f"{address}/figures/matrix-input.svg").content).itertext()
    )
    refusal(api.get(f"{address}/figures/nothing.svg"), 404)
    api.delete(f"/v1/datasets/{dataset}")
    assert name != "sis" or "since deleted" in api.get(f"{address}/report").text


def test_the_examples_of_the_api_reference_run(api, sample):
    dataset = api.upload(sample)["id"]
    body = api.get("/openapi.json").json()["paths"]["/v1/jobs"]["post"]["requestBody"]
    examples = body["content"]["application/json"]["examples"]
    assert set(examples) == {"compare", "estimate", "simulate", "transform", "experiment"}
    for kind, example in examples.items():
        assert api.run(**example["value"] | {"dataset": dataset})["kind"] == kind


def epifill(folder, *arguments):
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_command_line_against_a_server_and_its_exit_codes(api, sample, tmp_path):
    for part, content in files_of(sample).items():
        (tmp_path / part).write_bytes(content)
    estimate = [
        "estimate",
        "contacts",
        "--people",
        "people",
        "--beta",
        4e-4,
        "--mu",
        4e-6,
        "--runs",
        200,
    ]
    done = epifill(tmp_path, *estimate, "--server", api.base_url, "--json", "--report", "out.html")
    result = json.loads(done.stdout)
    assert result["points"][0]["corrected"]["people"] == 80
    assert "people being infected" in (tmp_path / "out.html").read_text()
    (tmp_path / "spec.json").write_text(json.dumps(result["provenance"]["spec"]))
    again = epifill(tmp_path, "submit", "spec.json", "--server", api.base_url)
    assert f"{result['points'][0]['corrected']['r0']:.2f}" in again.stdout
    refused = epifill(tmp_path, *estimate, "--server", api.base_url, "--population", 3)
    assert (refused.returncode, "smaller than" in refused.stderr) == (2, True)
    assert epifill(tmp_path, *estimate, "--server", api.base_url, "--key", "wrong").returncode == 3


def test_help_imports_neither_numba_nor_the_web_stack():
    command = [sys.executable, "-X", "importtime", "-m", "app", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in imported
    assert imported.isdisjoint(
        {"numba", "numpy", "fastapi", "starlette", "uvicorn", "sqlalchemy", "celery"}
    )

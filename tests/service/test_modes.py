import subprocess
import sys

import pytest

import epifill
from tests.support.http import files_of
from tests.support.processes import Server, Worker

SPEC = {
    "epidemic": {"beta": [2e-4, 4e-4], "mu": 4e-6},
    "population": {"total": 100},
    "runs": 150_000,
    "surrogates": 7,
    "seed": 11,
}
COVID = {"disease": "covid", "age": "child", "r0": [1.5, 3], "immune": {"class-1": 0.3}}


@pytest.mark.parametrize(
    "spec",
    [SPEC | {"surrogates": 11, "sensitivity": False}, SPEC | {"epidemic": COVID, "runs": 2500}],
    ids=["given beta", "fitted beta"],
)
def test_every_mode_gives_the_same_numbers(spec, api, sample, cluster_environment, tmp_path):
    def points(api):
        return api.run(kind="estimate", dataset=api.upload(sample)["id"], **spec)["points"]

    embedded = points(api)
    for part, content in files_of(sample).items():
        (tmp_path / part).write_bytes(content)
    in_library = epifill.estimate(epifill.read(tmp_path / "contacts", tmp_path / "people"), **spec)
    assert in_library.model_dump(mode="json")["points"] == embedded
    with Worker(tmp_path, cluster_environment), Server(tmp_path, cluster_environment) as server:
        assert points(server.api) == embedded
        with Worker(tmp_path, cluster_environment, "second") as second:
            second.wait_until_ready()
            assert points(server.api) == embedded


def test_the_demo_prints_both_risks_and_leaves_nothing(tmp_path):
    command = [sys.executable, "-m", "app", "demo", "--exit"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert all(word in printed.stdout for word in ("Influenza", "observed", "corrected", "%"))
    assert list(tmp_path.iterdir()) == []

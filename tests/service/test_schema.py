"""Set EPIFILL_TEST_ROUNDS for a longer search than the usual one."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support.processes import Server

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
CHECKS += "response_schema_conformance"


def test_schemathesis_finds_no_server_error_and_nothing_outside_the_schema(tmp_path, sample):
    environment = {"EPIFILL_WARM_UP": "false", "EPIFILL_MAX_CORE_HOURS": "0.002"}
    with Server(tmp_path, environment, "--concurrency", 1) as server:
        dataset = server.api.upload(sample)["id"]
        job = server.api.submit(
            kind="estimate", dataset=dataset, epidemic={"beta": 1e-3, "mu": 1e-5}, runs=99
        )
        server.api.wait(job)
        known = f'[parameters]\ndataset_id = "{dataset}"\njob_id = "{job["id"]}"\nwait = 0\n'
        examples = 15 + int(os.environ.get("EPIFILL_TEST_ROUNDS", "0"))
        # Deleting goes last, so that the other routes meet a real dataset and a real result.
        for config, methods in ((known, "--exclude-method"), ("", "--include-method")):
            (tmp_path / "schemathesis.toml").write_text(config)
            command = [
                Path(sys.executable).with_name("schemathesis"),
                "run",
                f"{server.api.base_url}/openapi.json",
            ]
            command += [
                f"--checks={CHECKS}",
                f"--max-examples={examples}",
                "--seed=1",
                methods,
                "DELETE",
            ]
            command += [
                "--phases=examples,fuzzing",
                "--suppress-health-check=all",
                "--request-timeout=120",
            ]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stdout[-6000:]

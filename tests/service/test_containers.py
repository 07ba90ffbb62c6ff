"""What can be checked of the container files without an engine."""

import re
from pathlib import Path

import typer
import yaml

from app.cli import cli
from worker.settings import Settings

ROOT = Path(__file__).parents[2]


def test_compose_uses_real_commands_and_passes_every_setting():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert set(services) == {"api", "worker", "postgres", "redis"}
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    for name in ("api", "worker"):
        command, *arguments = services[name]["command"]
        typer.main.get_command(cli).commands[command].make_context(command, arguments)
        passed = {key for key in services[name]["environment"] if key.startswith("EPIFILL_")}
        settings = {f"EPIFILL_{field.upper()}" for field in Settings.model_fields}
        assert passed == settings - {"EPIFILL_DATA_DIR"}


def test_the_image_copies_files_that_exist_and_drops_root():
    dockerfile = (ROOT / "Dockerfile").read_text()
    copied = [
        name for line in re.findall(r"^COPY (.*) \S+$", dockerfile, re.M) for name in line.split()
    ]
    assert copied
    assert all((ROOT / name).exists() for name in copied)
    assert re.findall(r"^USER (\w+)", dockerfile, re.M)[-1] != "root"
    assert "HEALTHCHECK" in dockerfile

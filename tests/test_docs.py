"""The examples in the docs are run as they stand, next to the published data files."""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import epifill
from benchmarks.validation import pages
from docs.reference import page as reference
from epifill.epidemics.spec import Epidemic
from epifill.studies.specs import JOB_SPEC
from tests.conftest import unavailable

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)
    return [block for block in found if "./run test" not in block]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_examples_run(page, api, data_folder, tmp_path, monkeypatch):
    if not (shutil.which("curl") and shutil.which("jq")):
        unavailable("needs curl and jq")
    for name in ("InVS13", "LyonSchool", "Thiers13"):
        for file in (data_folder / name).iterdir():
            (tmp_path / file.name).symlink_to(file.resolve())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}")

    def here(code):
        return code.replace("http://127.0.0.1:8000", str(api.base_url)).replace(
            "./run ", "epifill "
        )

    script = here("\n".join(blocks(page, "sh")))
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for code in blocks(page, "python"):
        exec(here(code), {})
    for report in re.findall(r"\w+\.html", page.read_text()):
        assert "people being infected" in (tmp_path / report).read_text()


def test_json_examples_are_valid():
    examples = [json.loads(block) for page in PAGES for block in blocks(page, "json")]
    assert examples
    for example in examples:
        JOB_SPEC.validate_python(example) if "kind" in example else Epidemic(**example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_no_table_is_empty(page):
    assert "-->\n<!-- end" not in page.read_text()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_a_measured_table_fills_its_own_slot_and_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "DOCS", tmp_path)
    page, rest = tmp_path / "page.md", "<!-- end -->\nText\n<!-- two -->\n<!-- end -->\n"
    page.write_text(f"<!-- one -->\n{rest}")
    for value in (1, 2):
        pages.put_table("one", ["x"], [[value]])
        assert page.read_text() == f"<!-- one -->\n| x |\n| --- |\n| {value} |\n{rest}"


def test_the_python_reference_is_current():
    written = reference.PAGE.read_text(encoding="utf-8")
    assert written == reference.page(), "run `python -m docs.reference`"
    assert set(epifill.__all__) <= set(re.findall(r"^### (\w+)$", written, re.M))


EXAMPLES = {
    thing.__qualname__: thing.__doc__
    for public in reference.public_objects()
    for thing in (public, *reference.methods_for_users(public))
    if ">>>" in (thing.__doc__ or "")
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_docstring_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {"epifill": epifill, "np": np}
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], scope, name, None, None)
    complaints = []
    results = doctest.DocTestRunner(verbose=False).run(example, out=complaints.append)
    assert results.attempted and not results.failed, "".join(complaints)


def test_the_reference_shows_exactly_the_examples_that_run():
    shown = "".join(blocks(reference.PAGE, "pycon")).count(">>>")
    assert shown == "".join(EXAMPLES.values()).count(">>>") > 0

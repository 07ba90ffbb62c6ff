import copy
import gzip
import json

import pytest

from tests.compatibility.record import EPIDEMIC, RELEASES, body_of

PROSE = ("description", "summary", "title", "examples", "example", "info", "tags")
LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def release(request):
    return request.param


def losses(old, new, where=""):
    """What the old OpenAPI document promised and the new one does not."""
    if isinstance(old, list) and isinstance(new, list):
        return [
            f"{where}: {str(item)[:80]}"
            for item in old
            if all(losses(item, other) for other in new)
        ]
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [f"{where}: {old} became {new}"]
    found, names_fields = [], where.endswith("/properties")
    for name in (
        old if names_fields else set(old) - {*PROSE, *LOWER_BOUNDS, *UPPER_BOUNDS, "required"}
    ):
        found += (
            losses(old[name], new[name], f"{where}/{name}") if name in new else [f"{where}/{name}"]
        )
    if not names_fields:
        found += [f"{where}/{b}" for b in LOWER_BOUNDS if new.get(b, -1e99) > old.get(b, -1e99)]
        found += [f"{where}/{b}" for b in UPPER_BOUNDS if new.get(b, 1e99) < old.get(b, 1e99)]
        found += _requirements(old, new, where)
    return found


def _requirements(old, new, where):
    before, after = old.get("required", []), new.get("required", [])
    if isinstance(before, bool) or isinstance(after, bool):
        return [f"{where} is now required"] if after and not before else []
    is_request = old.get("additionalProperties") is False
    return [
        f"{where}/{name}"
        for name in (set(after) - set(before) if is_request else set(before) - set(after))
    ]


def test_the_api_only_grows(api, release):
    assert (
        losses(json.loads((release / "openapi.json").read_text()), api.get("/openapi.json").json())
        == []
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda paths, schemas: paths.pop("/v1/jobs"),
        lambda paths, schemas: schemas["Outcome"]["properties"].pop("r0"),
        lambda paths, schemas: schemas["EstimateSpec"]["required"].append("runs"),
        lambda paths, schemas: schemas["EstimateSpec"]["properties"]["surrogates"].update(
            maximum=9
        ),
        lambda paths, schemas: schemas["Epidemic"]["properties"]["model"]["enum"].remove("si"),
    ],
)
def test_that_check_sees_a_break(release, change):
    old = json.loads((release / "openapi.json").read_text())
    new = copy.deepcopy(old)
    change(new["paths"], new["components"]["schemas"])
    assert losses(old, new)


def holds(old, new):
    if isinstance(old, dict):
        return all(name in new and holds(value, new[name]) for name, value in old.items())
    return (
        len(old) == len(new) and all(map(holds, old, new)) if isinstance(old, list) else old == new
    )


def test_released_data_open_whole(release, tmp_path, serve):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/epifill.db").write_bytes(
        gzip.decompress((release / "epifill.db.gz").read_bytes())
    )
    recorded, api = (
        json.loads(gzip.decompress((release / "recorded.json.gz").read_bytes())),
        serve(),
    )
    api.client.headers["Authorization"] = f"Bearer {recorded['test_key']}"
    for path, answer in recorded["answers"].items():
        assert holds(answer, body_of(api.get(path))), path
        assert (
            not path.endswith("/result")
            or api.get(path.replace("result", "report")).status_code == 200
        )
    assert api.result({"id": recorded["unfinished"]})["points"]
    api.upload(files={"contacts": (release / "backbone.json.gz").read_bytes()})
    for dataset in api.get("/v1/datasets").json()["items"]:
        method = {"name": "jntf", "rank": 2} if dataset["places"] else "auto"
        api.run(kind="estimate", dataset=dataset["id"], epidemic=EPIDEMIC, method=method, runs=9)

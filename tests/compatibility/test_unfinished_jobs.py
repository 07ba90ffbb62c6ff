"""A job that a release left half done is not finished with that release's chunks."""

import gzip
import json
import sqlite3
from contextlib import closing

from tests.compatibility.record import RELEASES


def test_it_starts_again_and_equals_a_fresh_one(tmp_path, serve):
    release, database = RELEASES / "0.1.0", tmp_path / "data/epifill.db"
    database.parent.mkdir()
    database.write_bytes(gzip.decompress((release / "epifill.db.gz").read_bytes()))
    recorded = json.loads(gzip.decompress((release / "recorded.json.gz").read_bytes()))
    with closing(sqlite3.connect(database)) as connection, connection:
        done = connection.execute(
            "UPDATE chunks SET state = 'done', output = x'00' WHERE number = 0"
        )
        assert done.rowcount == 1  # an output that no version could merge
        connection.execute("UPDATE jobs SET chunks_done = 1 WHERE id = ?", [recorded["unfinished"]])
    api = serve()
    api.client.headers["Authorization"] = f"Bearer {recorded['test_key']}"
    result = api.result({"id": recorded["unfinished"]})
    assert result["points"] == api.run(**result["provenance"]["spec"])["points"]

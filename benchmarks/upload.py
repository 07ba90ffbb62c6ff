"""Uploading ten million rows, against polars reading and sorting the same file."""

import argparse
import tempfile
import threading
from pathlib import Path

import httpx
import polars as pl

import epifill
from benchmarks.measure import medians, timed
from benchmarks.memory import reset_peak, resident_bytes
from benchmarks.service import running_service
from benchmarks.validation.pages import put_table


def write_rows(path: Path, rows: int) -> None:
    school = epifill.synthetic_school(rows // 40_000, 30, days=10, episodes_per_day=130)
    steps, first, second = school.records()
    table = pl.DataFrame({"t": 1_560_000_000 + 20 * steps.astype("int64"), "i": first, "j": second})
    table.sort("t").head(rows).write_csv(path, separator=" ", include_header=False)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--rows", type=int, default=10**7)
    rows = options.parse_args().rows
    with tempfile.TemporaryDirectory() as folder, running_service() as service:
        path = Path(folder, "contacts.txt")
        write_rows(path, rows)
        waits, finished = list[float](), threading.Event()

        def watch_health() -> None:
            with httpx.Client(base_url=service.client.base_url, trust_env=False) as client:
                while not finished.wait(0.05):
                    waits.append(timed(lambda: client.get("/health").raise_for_status())())

        def upload() -> None:
            with path.open("rb") as file:
                response = service.client.post("/v1/datasets", files={"contacts": file})
            assert response.json()["contacts"] == rows, response.text

        def read_and_sort() -> None:
            pl.read_csv(path, separator=" ", has_header=False, new_columns=["t", "i", "j"]).sort(
                "t", "i", "j"
            )

        reset_peak(service.pid)
        threading.Thread(target=watch_health).start()
        try:
            theirs, ours = medians(timed(read_and_sort), timed(upload))
        finally:
            finished.set()
        peak = resident_bytes("VmHWM", service.pid)
    header = ["Rows", "polars", "Upload", "Ratio", "Server's peak memory", "Slowest `/health`"]
    times = [f"{theirs:.2f} s", f"{ours:.2f} s", f"{ours / theirs:.1f}"]
    put_table(
        "upload", header, [[f"{rows:,}", *times, f"{peak / 1e9:.2f} GB", f"{max(waits):.2f} s"]]
    )


if __name__ == "__main__":
    main()

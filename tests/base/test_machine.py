import os

import pytest

from epifill.base.machine import usable_cores, usable_memory

MB = 2**20
UNLIMITED_V1 = 2**63 - 4096


def v1(group, quota, memory):
    return {
        f"cpu/{group}/cpu.cfs_quota_us": quota,
        f"cpu/{group}/cpu.cfs_period_us": 100_000,
        f"memory/{group}/memory.limit_in_bytes": memory,
    }


def v2(group, quota, memory):
    return {f"{group}/cpu.max": f"{quota} 100000", f"{group}/memory.max": memory}


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("0::/", v2(".", 150_000, 512 * MB), 2, 512 * MB),
        ("0::/", v2(".", 20_000, "max"), 1, None),
        ("0::/", v2(".", 9_900_000, "max"), 64, None),
        ("0::/pod/a:b", v2("pod", 300_000, 300 * MB) | v2("pod/a:b", "max", 400 * MB), 3, 300 * MB),
        ("4:memory:/docker/x\n2:cpu,cpuacct:/docker/x", v1(".", 400_000, 256 * MB), 4, 256 * MB),
        ("4:memory:/a\n2:cpu:/a\n0::/", v1("a", -1, UNLIMITED_V1) | v1("b", 1, MB), 64, None),
        ("", {}, 64, None),
    ],
)
def test_a_containers_quota_caps_cores_and_memory(
    tmp_path, monkeypatch, groups, files, cores, memory
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    whole = usable_memory(tmp_path)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in ({"proc/self/cgroup": groups} | files if groups else {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert (usable_cores(tmp_path), usable_memory(tmp_path)) == (cores, memory or whole)

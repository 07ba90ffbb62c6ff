"""Peak memory, on Linux."""

import re
from pathlib import Path


def resident_bytes(field: str, pid: int | str = "self") -> int:
    """`VmRSS` is now, and `VmHWM` the peak."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(rf"{field}:\s+(\d+) kB", status)[0]) * 1024


def reset_peak(pid: int | str = "self") -> int:
    """Start a new peak, and return what is resident now."""
    Path(f"/proc/{pid}/clear_refs").write_text("5")
    return resident_bytes("VmRSS", pid)

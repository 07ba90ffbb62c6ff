"""Random streams named by what they are for, so that no result depends on who computes it."""

import hashlib
import secrets
from dataclasses import dataclass

import numpy as np


def draw_seed() -> int:
    return secrets.randbits(32)


@dataclass(frozen=True)
class Seed:
    """A job's seed and a path below it, such as ("surrogate", 7)."""

    root: int
    path: tuple[str | int, ...] = ()

    def at(self, *path: str | int) -> "Seed":
        return Seed(self.root, self.path + path)

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(int.from_bytes(self._digest(), "little"))

    def key(self) -> np.uint64:
        """64 bits from which a kernel derives one stream for each run."""
        return np.uint64(int.from_bytes(self._digest()[:8], "little"))

    def _digest(self) -> bytes:
        return hashlib.sha256("/".join(map(str, (self.root, *self.path))).encode()).digest()

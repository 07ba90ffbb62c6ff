"""How much a reader accepts."""

from pydantic import BaseModel, PositiveInt

from epifill.base.errors import LimitError


class Enforcing(BaseModel):
    def enforce(self, name: str, amount: float, what: str) -> None:
        if amount > (limit := getattr(self, name)):
            raise LimitError(f"{what}: the limit is {limit:,} (EPIFILL_{name.upper()}).")


class Limits(Enforcing):
    max_unpacked_bytes: PositiveInt = 4 * 2**30
    max_files: PositiveInt = 10_000
    max_rows: PositiveInt = 60_000_000
    max_line_bytes: PositiveInt = 65_536
    max_columns: PositiveInt = 1_000
    max_xml_depth: PositiveInt = 100
    max_people: PositiveInt = 1_000_000
    max_groups: PositiveInt = 100_000

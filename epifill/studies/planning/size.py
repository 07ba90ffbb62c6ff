"""How large a job is, and the limits on that."""

from pydantic import BaseModel, Field, PositiveFloat, PositiveInt

from epifill.base.errors import LimitError
from epifill.base.machine import usable_memory
from epifill.files.limits import Enforcing

# SQLite and PostgreSQL take 1 GB in one value, but PostgreSQL sends a byte back as two characters.
MOST_RESULT_BYTES = 500_000_000
_IDLE_BYTES, _SHARE_FOR_JOBS, _LEAST_BUDGET = 400_000_000, 0.8, 200_000_000
_UNKNOWN_MEMORY = 16 * 2**30
_FEWER = "sweep fewer points, or ask for fewer `details`"


class JobSize(BaseModel):
    people: int = Field(description="In the largest network.")
    contacts: int = Field(description="Likewise, roughly; links if it is static.")
    points: int = 0
    networks: int = Field(default=0, description="Surrogates and samples.")
    runs: int = Field(default=0, description="At all points, intervals and back-test included.")
    result_values: int = Field(default=0, description="Roughly the numbers in the result.")
    result_bytes: int = Field(default=0, description="Of the result as JSON, at most.")
    memory_bytes: int = Field(default=0, description="Roughly the peak of its largest chunk.")
    core_hours: float = Field(description="As if every epidemic reached everyone.")


def memory_for_jobs() -> int:
    """Most of what the machine or container has, once the program itself is loaded."""
    spare = (usable_memory() or _UNKNOWN_MEMORY) - _IDLE_BYTES
    return max(int(_SHARE_FOR_JOBS * spare), _LEAST_BUDGET)


def in_gigabytes(count: float) -> str:
    return f"{count / 1e9:,.2f} GB"


def too_large_to_store(count: int) -> LimitError:
    return LimitError(
        f"The result would take about {in_gigabytes(count)}, and the database holds "
        f"{in_gigabytes(MOST_RESULT_BYTES)} for one job; {_FEWER}."
    )


class JobLimits(Enforcing):
    max_population: PositiveInt = 1_000_000
    max_surrogate_contacts: PositiveInt = 200_000_000
    max_result_values: PositiveInt = 100_000_000
    max_core_hours: PositiveFloat = 100
    max_memory_bytes: PositiveInt = Field(default_factory=memory_for_jobs)

    def admit(self, size: JobSize) -> None:
        self.enforce("max_population", size.people, "The population has too many people")
        what = f"A surrogate would have about {size.contacts:,} contacts"
        self.enforce("max_surrogate_contacts", size.contacts, what)
        what = f"The result would hold about {size.result_values:,} numbers; {_FEWER}"
        self.enforce("max_result_values", size.result_values, what)
        what = f"The job could take {size.core_hours:,.0f} core hours; ask for fewer runs or points"
        self.enforce("max_core_hours", size.core_hours, what)
        if size.result_bytes > MOST_RESULT_BYTES:
            raise too_large_to_store(size.result_bytes)
        self.admit_memory(size.memory_bytes)

    def admit_memory(self, needed: float) -> None:
        what = (
            f"The job would need about {in_gigabytes(needed)} of memory; give a smaller "
            "population, or ask for fewer points, runs or `details`"
        )
        self.enforce("max_memory_bytes", needed, what)

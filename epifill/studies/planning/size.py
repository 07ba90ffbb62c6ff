"""How large a job is, and the limits on that."""

from pydantic import BaseModel, Field, PositiveFloat, PositiveInt

from epifill.files.limits import Enforcing


class JobSize(BaseModel):
    people: int = Field(description="In the largest network.")
    contacts: int = Field(description="Likewise, roughly; links if it is static.")
    points: int = 0
    networks: int = Field(default=0, description="Surrogates and samples.")
    runs: int = Field(default=0, description="At all points, intervals and back-test included.")
    result_values: int = Field(default=0, description="Roughly the numbers in the result.")
    core_hours: float = Field(description="As if every epidemic reached everyone.")


class JobLimits(Enforcing):
    max_population: PositiveInt = 1_000_000
    max_surrogate_contacts: PositiveInt = 200_000_000
    max_result_values: PositiveInt = 100_000_000
    max_core_hours: PositiveFloat = 100

    def admit(self, size: JobSize) -> None:
        self.enforce("max_population", size.people, "The population has too many people")
        what = f"A surrogate would have about {size.contacts:,} contacts"
        self.enforce("max_surrogate_contacts", size.contacts, what)
        what = f"The result would hold about {size.result_values:,} numbers; sweep fewer points"
        self.enforce("max_result_values", size.result_values, what)
        what = f"The job could take {size.core_hours:,.0f} core hours; ask for fewer runs or points"
        self.enforce("max_core_hours", size.core_hours, what)

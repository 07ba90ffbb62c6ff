"""Making every contact less likely to infect."""

from typing import Literal

from pydantic import Field

from epifill.epidemics.by_group import in_words
from epifill.epidemics.kernels.seir_with_measures.rules import SCALE_INFECTIOUSNESS, Rule
from epifill.epidemics.measures.base import Measure, Site
from epifill.epidemics.spec import Factors


class Reduce(Measure):
    """Scale transmission, as masks would. By group, it scales what that group's cases pass on."""

    op: Literal["reduce"] = "reduce"
    factor: Factors = Field(description="0.7 is 30% less transmission; by group.")
    acts_on_certain_days = False

    def rule(self, site: Site) -> Rule:
        return Rule(SCALE_INFECTIOUSNESS, site.each_group(self.factor, 1))

    def in_words(self) -> str:
        return f"Transmission is scaled (factor: {in_words(self.factor, 1)})."

    def warnings(self, site: Site) -> list[str]:
        factors = self.factor.values() if isinstance(self.factor, dict) else [self.factor]
        if max(factors) <= 1:
            return []
        return [f"`reduce` has a factor of {max(factors):g}, which raises transmission."]

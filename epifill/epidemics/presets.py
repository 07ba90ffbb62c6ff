"""Named diseases. A preset holds no R0 and no beta, which belong to the setting."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epifill.epidemics.by_group import OTHERS

DEFAULT_AGE = "adult"


@dataclass(frozen=True)
class Preset:
    """`fields` are those of an epidemic among adults; `by_age` has what differs at other ages."""

    source: str
    fields: dict[str, Any]
    by_age: dict[str, dict[str, float]] = field(default_factory=dict)


def _gamma(mean: str, **spread: float | str) -> dict[str, Any]:
    return {"distribution": "gamma", "mean": mean, **spread}


PRESETS = {
    "covid": Preset(
        "Contreras, Colosi, Bassignana, Colizza and Barrat, Journal of the Royal Society "
        "Interface 19, 20220164 (2022)",
        {
            "latent_period": _gamma("4d", shape=3),
            "presymptomatic_period": "1.8d",
            "infectious_period": _gamma("5d", shape=6),
            "symptomatic_share": 0.5,
            "silent_infectiousness": 0.55,
        },
        {
            "adolescent": {"susceptibility": 0.75, "symptomatic_share": 0.2},
            # 0.63 is in the authors' code; their Table 2 misprints it.
            "child": {"susceptibility": 0.5, "infectiousness": 0.63, "symptomatic_share": 0.2},
        },
    ),
    "omicron": Preset(
        "The parameters in the folder School_transmission of github.com/EPIcx-lab/COVID-19",
        {
            "latent_period": _gamma("1d", shape=3),
            "presymptomatic_period": "1.8d",
            "infectious_period": _gamma("4d", shape=6),
            "symptomatic_share": 0.5,
            "silent_infectiousness": 0.55,
        },
        {"child": {"symptomatic_share": 0.2}},
    ),
    "influenza": Preset(
        "Gemmetto, Barrat and Cattuto, BMC Infectious Diseases 14, 695 (2014)",
        {
            "latent_period": _gamma("2d", sd="0.2d"),
            "infectious_period": _gamma("4d", sd="0.4d"),
            "symptomatic_share": 2 / 3,
            "silent_infectiousness": 0.5,
        },
    ),
}


def filled_in(preset: Preset, given: dict[str, Any]) -> dict[str, Any]:
    """The fields of an epidemic, with the preset's wherever they leave a value or a group out."""
    age = given.get("age") or DEFAULT_AGE
    ages = {OTHERS: DEFAULT_AGE, **age} if isinstance(age, Mapping) else {OTHERS: age}
    defaults = {"model": "seir", **preset.fields}
    for name in ("susceptibility", "infectiousness", "symptomatic_share"):
        adults = preset.fields.get(name, 1.0)
        values = {
            group: preset.by_age.get(str(one).lower(), {}).get(name, adults)
            for group, one in ages.items()
        }
        if set(values.values()) != {adults}:
            defaults[name] = values if len(values) > 1 else values[OTHERS]
    if given.get("mu") is not None:
        del defaults["infectious_period"]
    return given | {name: _merged(given.get(name), value) for name, value in defaults.items()}


def _merged(given: Any, default: Any) -> Any:
    is_by_group = isinstance(default, float) or (isinstance(default, dict) and OTHERS in default)
    if is_by_group and isinstance(given, dict) and given and OTHERS not in given:
        return (default if isinstance(default, dict) else {OTHERS: default}) | given
    return default if given is None else given

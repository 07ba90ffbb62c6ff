"""Group names that were typed in more than one way."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from epifill.base.errors import examples, quoted
from epifill.files.reading.context import Context


def bare_name(name: str) -> str:
    return "".join(name.casefold().split()).removesuffix(".")


def respelt_groups(labels: Sequence[str], context: Context) -> list[str]:
    """The labels, each in the commonest of its spellings."""
    spellings = defaultdict[str, list[str]](list)
    for label, _ in Counter(labels).most_common():
        spellings[bare_name(label)].append(label)
    several = [names for names in spellings.values() if len(names) > 1]
    if not several or context.options.ignore == "none":
        return list(labels)
    context.read_as["merged_groups"] = {names[0]: names[1:] for names in several}
    merged = "; ".join(f"{examples(names[1:])} with {quoted(names[0])}" for names in several[:5])
    context.warn(
        f"Group names that differ only in case, spaces or a last dot were merged: {merged}. "
        "To keep them apart, set `ignore` to none."
    )
    usual = {name: names[0] for names in several for name in names}
    return [usual.get(label, label) for label in labels]

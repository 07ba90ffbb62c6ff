"""Fields that take one value, or a list of values to sweep."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

LONGEST_SWEEP = 1000


def _shape(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple | range) else "<one>"


def one_or_many(item: Any) -> Any:
    """Annotation for `item | list[item]` that complains only about the shape that was given."""
    many = Annotated[list[item], Field(min_length=1, max_length=LONGEST_SWEEP), Tag("<list>")]
    return Annotated[Annotated[item, Tag("<one>")] | many, Discriminator(_shape)]

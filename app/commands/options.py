"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from epifill.base.errors import EpifillError

if TYPE_CHECKING:
    from worker.settings import Settings

DataDir = Annotated[Path | None, typer.Option(help="Where embedded mode keeps its database.")]


def settings_with(**flags: Any) -> "Settings":
    from pydantic import ValidationError

    from epifill.base.spec import explain
    from worker.settings import Settings

    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        raise EpifillError(f"Bad configuration: {explain(error.errors())}") from None

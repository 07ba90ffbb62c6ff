"""The service's database, for the commands that run on the server's host."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from app.commands.options import settings_with
from epifill.base.errors import EpifillError, InputError

if TYPE_CHECKING:
    from epifill.store.database import Database


@contextmanager
def service_database(data_dir: Path | None, *, create: bool = False) -> Iterator["Database"]:
    from sqlalchemy import exc, make_url

    from epifill.store.database import Database

    settings = settings_with(data_dir=data_dir)
    address = make_url(settings.resolved_database_url)
    is_file = address.get_backend_name() == "sqlite"
    if is_file and not create and not Path(address.database or "").is_file():
        raise InputError(
            f"There is no database at {address.database}; "
            "give the server's --data-dir, or set its EPIFILL_DATABASE_URL."
        )
    if not settings.database_url:
        settings.data_dir.mkdir(parents=True, exist_ok=True, mode=0o700)
    try:
        with closing(Database(settings.resolved_database_url)) as database:
            database.migrate()
            yield database
    except (exc.DBAPIError, exc.TimeoutError) as error:
        cause = getattr(error, "orig", error)
        raise EpifillError(f"The database could not be used: {cause}") from None

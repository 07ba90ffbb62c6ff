"""API keys. They are long and random, so storing a plain SHA-256 of each is enough."""

import hashlib
import re
import secrets

from sqlalchemy import Connection, func, insert, select, update

from epifill.base.errors import InputError, quoted
from epifill.store import rows
from epifill.store.tables import keys, now

# Owns everything on a server that runs without keys.
KEYLESS_OWNER = "local"
_KEY_BYTES = 32


def create(connection: Connection, owner: str) -> tuple[str, str]:
    """The key's ID and the key itself, which cannot be shown again."""
    if not re.fullmatch(r"[\w.@+-]{1,100}", owner):
        raise InputError(f"An owner's name has letters, digits and . @ + - _, not {quoted(owner)}.")
    key_id, key = rows.new_id(), f"epifill_{secrets.token_urlsafe(_KEY_BYTES)}"
    connection.execute(
        insert(keys).values(id=key_id, owner=owner, hash=_hash(key), created_at=now())
    )
    return key_id, key


def every(connection: Connection) -> list[rows.AnyRow]:
    return list(connection.execute(select(keys).order_by(keys.c.created_at)))


def revoke(connection: Connection, key_id: str) -> None:
    revoked = update(keys).values(revoked_at=func.coalesce(keys.c.revoked_at, now()))
    if connection.execute(revoked.where(keys.c.id == key_id)).rowcount == 0:
        raise InputError(f"There is no key with the ID {quoted(key_id)}; see `epifill keys list`.")


def owner_of(connection: Connection, key: str) -> str | None:
    valid = select(keys.c.owner).where(keys.c.hash == _hash(key), keys.c.revoked_at.is_(None))
    return connection.scalar(valid)


def ever_made(connection: Connection) -> bool:
    """Whether any key was made. Revoked ones count, so revoking all leaves the server locked."""
    return connection.scalar(select(keys.c.id).limit(1)) is not None


def _hash(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()

"""A server's address and key, as people type them."""

from contextlib import suppress

import httpx

from epifill.base.errors import InputError, quoted

_HIGHEST_PORT = 65535


def server_address(url: str | httpx.URL) -> httpx.URL:
    """Only this machine may go without a scheme, so that no key leaves it in the clear unasked."""
    given = str(url).strip()
    has_scheme = "://" in given
    with suppress(httpx.InvalidURL, UnicodeError):
        address = httpx.URL(given if has_scheme else f"http://{given}")
        is_whole = address.host and (address.port or 0) <= _HIGHEST_PORT
        if is_whole and address.scheme in ("http", "https") and (has_scheme or is_local(address)):
            return address
    raise InputError(
        f"{quoted(given.rpartition('@')[2])} is not a server's address. Write it with http:// or "
        "https://, as in http://127.0.0.1:8000."
    )


def is_local(address: httpx.URL) -> bool:
    return address.host in ("127.0.0.1", "localhost", "::1")


def key_header(key: str | None) -> dict[str, str]:
    key = (key or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InputError("The API key holds characters that no key has; copy it again.")
    return {"Authorization": f"Bearer {key}"} if key else {}

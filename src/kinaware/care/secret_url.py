"""An HTTP address that must appear in no log and no error."""

import contextlib
import http.client
import os
import socket
import ssl
from collections.abc import Mapping
from urllib.parse import urlsplit

from kinaware.errors import KinawareError

#: A slower answer counts as none. It is generous, since a second try may tell the carer twice.
TIMEOUT_S = 20.0


class SecretUrl:
    """`name` is the parameter that it came from, which is all that a refusal tells."""

    def __init__(self, name: str, url: str) -> None:
        try:
            self._url = parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or parts.username or not (url.isascii() and url.isprintable()) or " " in url:
            raise KinawareError(f"{name} must be an http:// or https:// URL, without a user name")

    def request(
        self, method: str, body: str | None = None, headers: Mapping[str, str] | None = None
    ) -> str:
        """Gives why it failed, or "" after an answer of 2xx. Redirects are not followed."""
        url = self._url
        kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        target = (url.path or "/") + (f"?{url.query}" if url.query else "")
        try:
            with contextlib.closing(kind(url.netloc, timeout=TIMEOUT_S)) as connection:
                connection.request(method, target, body, dict(headers or {}))
                status = connection.getresponse().status
        except (OSError, ValueError, http.client.HTTPException) as error:
            return f"failed: {_cause(error)}"
        return "" if 200 <= status < 300 else f"answered {status}"


def _cause(error: Exception) -> str:
    """Not the error's own words, which may name the host or repeat what the server sent back."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return "its certificate is not trusted"
    if isinstance(error, ssl.SSLError):
        return "no secure connection could be made"
    if isinstance(error, socket.gaierror):
        return "its host name was not found"
    if isinstance(error, TimeoutError):
        return "it did not answer in time"
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno).lower()
    return "it gave no HTTP answer"

"""Calls a server, and repeats what may have got lost."""

from __future__ import annotations

import http.client
import json
import time
import urllib.parse
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager

from ._errors import Error, InputError, NotFound
from ._program import Program

# A server sends something on a quiet stream every 15 seconds. A batch that takes longer than this is asked for again.
_SILENCE = 120
_PASSING = (429, 502, 503, 504)
_KINDS = {400: InputError, 404: NotFound, 409: InputError, 413: InputError, 422: InputError}
LOST = (OSError, http.client.HTTPException)


class Busy(Error):
    """The server has asked for patience."""


class Client:
    """It follows no redirect and uses no proxy, so the token goes only to the server named."""

    def __init__(self, url: str, token: str | None, patience: float, program: Program | None = None) -> None:
        self.url, self.closed = url.rstrip("/") if "://" in url else "http://" + url.rstrip("/"), False
        self._place, self._patience, self._program = urllib.parse.urlsplit(self.url), patience, program
        if self._place.scheme not in ("http", "https") or not self._place.hostname:
            raise InputError(f"{url!r} is no address of a server; write it as http://HOST:PORT")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    @contextmanager
    def open(self, path: str, headers: Mapping[str, str], body: bytes | None = None, timeout: float = _SILENCE) -> Iterator[http.client.HTTPResponse]:
        """Makes one try. With a body it posts."""
        kind = http.client.HTTPSConnection if self._place.scheme == "https" else http.client.HTTPConnection
        with closing(kind(self._place.netloc, timeout=timeout)) as connection:
            connection.request("GET" if body is None else "POST", self._place.path + path, body, {**self._headers, **headers})
            with connection.getresponse() as response:
                if response.status != 200:
                    raise self._refusal(response)
                yield response

    def _refusal(self, response: http.client.HTTPResponse) -> Error:
        try:
            message = str(json.loads(response.read())["error"])
        except (ValueError, KeyError, TypeError):
            message = f"{self.url} answered {response.status} {response.reason}"
        return (Busy if response.status in _PASSING else _KINDS.get(response.status, Error))(message)

    def pauses(self) -> Iterator[None]:
        """Yields at once, and again after longer and longer pauses, until patience runs out."""
        if self.closed:
            raise Error("the server has been closed")
        yield
        deadline, pause = time.monotonic() + self._patience, 0.05
        while time.monotonic() < deadline and not self.closed:
            time.sleep(pause)
            if self._program and self._program.has_ended() and not self.closed:
                raise self._program.failure()
            yield
            pause = min(2 * pause, 2)

    def call(self, path: str, body: bytes | None = None, headers: Mapping[str, str] | None = None, **query: object) -> bytes:
        """The request must be safe to repeat."""
        if query:
            path += "?" + urllib.parse.urlencode(query)
        for _ in self.pauses():
            try:
                with self.open(path, headers or {}, body) as response:
                    return response.read()
            except (*LOST, Busy) as error:
                last = error
        raise Error(f"{self.url} did not answer for {self._patience:g} s: {last}") from last

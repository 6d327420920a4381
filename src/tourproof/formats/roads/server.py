"""One profile of an OSRM server, and the HTTP that reaches it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import urlsplit

from tourproof.model import InputError

if TYPE_CHECKING:
    from requests import Session

MODES = ("driving", "walking")
RETRIES, FIRST_PAUSE = 3, 0.25
TIMEOUTS = (5, 30)
"""Seconds to connect, and to wait for an answer."""
# With a quarter turn to either side, one direction of any two-way road fits, so a place keeps its road.
_HEADING_RANGE = 90
_TOO_LONG = (413, 414, 431)
_BUSY = (429, 500, 502, 503, 504)

Addresses = str | Sequence[str] | Mapping[str, str]
"""A URL for all modes, or several as "walking=URL", or a dict of URLs by mode."""


class RoadError(InputError):
    """The road server cannot be reached, or gives no usable answer."""


class OutageError(RoadError):
    """The same question may get an answer later."""


class NoSegmentError(RoadError):
    """A place has no road near it."""


class InvalidValueError(RoadError):
    """The server's map does not allow an option's value."""


class TooBigError(RoadError):
    """The server takes fewer places at once."""


_KINDS = {"NoSegment": NoSegmentError, "InvalidValue": InvalidValueError}


class Waypoint(NamedTuple):
    latitude: float
    longitude: float
    heading: int | None = None
    at_curb: bool = False
    radius: int | None = None
    """The meters within which its road must lie."""


@dataclass(frozen=True, slots=True)
class Server:
    url: str
    mode: str
    is_shared: bool = False
    """Whether the URL was given for all modes."""
    exclude: tuple[str, ...] = ()
    """Classes of road, such as "toll"."""

    def __str__(self) -> str:
        """Without the password or the key that the URL may hold."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.rstrip('/')}"

    def address(self, service: str, waypoints: Sequence[Waypoint], **options: str) -> str:
        if self.mode == "driving":
            if any(each.heading is not None for each in waypoints):
                options["bearings"] = ";".join(
                    "" if each.heading is None else f"{each.heading % 360},{_HEADING_RANGE}"
                    for each in waypoints
                )
            if any(each.at_curb for each in waypoints):
                options["approaches"] = ";".join(
                    "curb" if each.at_curb else "unrestricted" for each in waypoints
                )
        if any(each.radius for each in waypoints):
            options["radiuses"] = ";".join(str(each.radius or "") for each in waypoints)
        if self.exclude:
            options["exclude"] = ",".join(self.exclude)
        parts = urlsplit(self.url)
        points = ";".join(f"{each.longitude:.6f},{each.latitude:.6f}" for each in waypoints)
        query = [parts.query, *(f"{key}={value}" for key, value in options.items()), "generate_hints=false"]
        path = f"{parts.path.rstrip('/')}/{service}/v1/{self.mode}/{points}"
        return parts._replace(path=path, query="&".join(filter(None, query)), fragment="").geturl()

    def get(self, address: str) -> dict[str, Any]:
        import requests

        try:
            reply = _session(os.getpid()).get(address, timeout=TIMEOUTS, allow_redirects=False)
        except (requests.RequestException, ValueError) as error:
            # The error's own text holds the whole address, with any key.
            remedy = "Check the URL, and that the server is running."
            if "SSL" in type(error).__name__:
                raise self.error(f"shows no valid certificate. {remedy}") from None
            raise self.error(f"does not answer. {remedy}", OutageError) from None
        try:
            answer = reply.json()
        except (ValueError, RecursionError):
            answer = None
        code = answer.get("code") if isinstance(answer, dict) else None
        if code == "TooBig" or reply.status_code in _TOO_LONG:
            raise TooBigError(f"The OSRM server at {self} takes too few places. Raise its --max-table-size.")
        kind = OutageError if reply.status_code in _BUSY else _KINDS.get(str(code), RoadError)
        if code is None:
            raise self.error(
                f"answers with HTTP {reply.status_code}, and not as OSRM does. Check the URL.", kind
            )
        if code != "Ok":
            raise self.error(
                f"answers {str(code)[:40]}: {str(answer.get('message', 'no reason'))[:200]}", kind
            )
        return dict(answer)

    def error(self, what: str, kind: type[RoadError] = RoadError) -> RoadError:
        return kind(f"The OSRM server at {self} {what}")


def servers_at(addresses: Addresses) -> dict[str, Server]:
    """The server for each mode that has one."""
    if isinstance(addresses, Mapping):
        addresses = [f"{mode}={url}" for mode, url in addresses.items()]
    urls: dict[str, str] = {}
    for address in [addresses] if isinstance(addresses, str) else addresses:
        mode, equals, url = address.partition("=")
        mode, url = (mode.lower(), url) if equals and mode.isalpha() else ("", address)
        if mode not in ("", *MODES):
            raise InputError(f"{mode!r} is no travel mode. Write driving=URL or walking=URL.")
        if mode in urls:
            raise InputError(f"There are two OSRM servers for {mode or 'all modes'}. Keep one.")
        urls[mode] = _checked(url)
    return {
        mode: Server(urls.get(mode) or urls[""], mode, is_shared=mode not in urls)
        for mode in MODES
        if mode in urls or "" in urls
    }


def _checked(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and url.isprintable():
            return url
    except ValueError:
        pass
    raise InputError("The OSRM server needs a URL such as http://localhost:5000.")


@cache
def _session(process: int) -> "Session":
    """One for each process, since a forked one must not share its connections."""
    import requests
    from urllib3.util import Retry

    retry = Retry(
        RETRIES,
        backoff_factor=FIRST_PAUSE,
        status_forcelist=_BUSY,
        raise_on_status=False,
        retry_after_max=30,
    )
    session = requests.Session()
    session.headers["User-Agent"] = "tourproof"
    for scheme in ("http://", "https://"):
        session.mount(scheme, requests.adapters.HTTPAdapter(max_retries=retry))
    return session

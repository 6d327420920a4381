"""How commands print. Users' labels are never read as markup or as terminal codes."""

import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130


def plain(text: object) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def heading(text: str) -> None:
    say()
    say(text)


def say(text: object = "", *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    line = plain(text).encode(encoding, "backslashreplace").decode(encoding)
    (tell if error else print)(line)


def tell(text: str, end: str = "\n") -> None:
    """On standard error. A full log is no reason to lose a plan."""
    with suppress(OSError):
        print(text, end=end, file=sys.stderr, flush=True)


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, indent=2))


def print_warnings(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"warning: {note}", error=True)


@contextmanager
def printing_warnings() -> Iterator[None]:
    """Prints what the library says with `warnings.warn` as any other warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    print_warnings(str(each.message) for each in caught)


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.4f}".rstrip("0").rstrip(".")


def print_pairs(pairs: Mapping[str, str]) -> None:
    width = max(map(len, pairs), default=0)
    for key, value in pairs.items():
        say(f"{key:<{width}}  {value}")


def print_costs(costs: Mapping[str, float]) -> None:
    if costs:
        heading("Costs")
        for key, amount in costs.items():
            say(f"{amount:>14,.2f}  {key}")


def print_table(
    header: Iterable[str], rows: Iterable[Iterable[object]], *, numeric: Iterable[str] = ()
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table, right = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), set(numeric)
    for name in header:
        table.add_column(Text(plain(name)), justify="right" if name in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    # A file or a pipe has no width to fold to.
    Console(width=None if sys.stdout.isatty() else 1000).print(table)


@contextmanager
def reporting_errors(as_json: bool = False) -> Iterator[None]:
    """Turn the library's errors into a message and an exit status."""
    from tourproof.model import Fault, InputError, TourproofError
    from tourproof.model.errors import is_lack_of_memory

    try:
        yield
    except TourproofError as error:
        faults = error.faults if isinstance(error, InputError) else (Fault(str(error)),)
        for fault in faults:
            say(f"error: {fault}", error=True)
        if as_json:
            print_json({"errors": [asdict(fault) for fault in faults]})
        raise SystemExit(BAD_INPUT if isinstance(error, InputError) else NO_PLAN) from None
    except KeyboardInterrupt:
        say("Interrupted.", error=True)
        raise SystemExit(INTERRUPTED) from None
    except Exception as error:
        if not is_lack_of_memory(error):
            raise
        say("error: The process has too little memory for this. Allow it more.", error=True)
        raise SystemExit(NO_PLAN) from None


@contextmanager
def running(as_json: bool) -> Iterator[None]:
    """Around a command that solves. SIGTERM ends its run, and then no longer its output."""
    with reporting_errors(as_json):
        from tourproof.api.supervise import catching_sigterm

        with catching_sigterm():
            yield


@contextmanager
def writing_first(files: Iterable[Callable[[], None]]) -> Iterator[None]:
    """Around the printing of a result. Neither a closed pipe nor a file that fails loses the rest."""
    from tourproof.model import TourproofError

    errors = []
    with printing_warnings():
        for write in files:
            try:
                write()
            except TourproofError as error:
                errors.append(error)
    for failure in errors:
        say(f"error: {failure}", error=True)
    yield
    if errors:
        raise SystemExit(BAD_INPUT)

"""The one place where files become text, and text becomes JSON."""

import codecs
import gzip
import io
import json
import os
import re
import sys
import zlib
from collections import Counter
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tourproof.model import Fault, InputError

LARGEST_FILE = 2**30
"""In bytes, after unpacking."""
DEEPEST = 100
"""A real request nests about ten levels deep."""
STANDARD_INPUT = "-"

_GZIP = b"\x1f\x8b"
_NOT_READ = {
    b"PK\x03\x04": "is a zip archive or a workbook. Unpack it, or give a text file",
    b"BZh91AY": "is compressed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "is compressed with xz. Unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard. Unpack it, or use gzip",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file. Save it as .xlsx without a password, or as CSV",
}
_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def name_of(path: str | os.PathLike[str]) -> str:
    return "standard input" if os.fspath(path) == STANDARD_INPUT else os.fspath(path)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    return decode(read_bytes(path), name_of(path), encoding)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for "-", unpacked."""
    name = name_of(path)
    try:
        if os.fspath(path) == STANDARD_INPUT:
            return unpacked(_all_of(sys.stdin.buffer, name) if sys.stdin else b"", name)
        with Path(path).open("rb") as file:
            check_length(os.fstat(file.fileno()).st_size, name)
            return unpacked(_all_of(file, name), name)
    except InputError:
        raise
    except IsADirectoryError:
        raise InputError(f"{name} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror}. Check the path and its permissions."
        ) from None
    except ValueError:
        raise InputError(f"{name!r} cannot be a file's name. Check the path.") from None


def _all_of(stream: BinaryIO, name: str) -> bytes:
    """In pieces, since a pipe or a device has no size, and may have no end."""
    content = io.BytesIO()
    while piece := stream.read(2**20):
        content.write(piece)
        check_length(content.tell(), name)
    return content.getvalue()


def check_length(length: int, name: str) -> None:
    if length > LARGEST_FILE:
        raise InputError(f"{name} holds more than 1 GiB, which is the most that is read. Split it up.")


def unpacked(data: bytes, name: str) -> bytes:
    check_length(len(data), name)
    if not data.startswith(_GZIP):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            # It is measured first, so that a small file cannot fill the memory.
            length = 0
            while chunk := stream.read(2**20):
                check_length(length := length + len(chunk), f"{name}, once unpacked,")
            stream.rewind()
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a gzip file that is damaged or cut off. Copy it again.") from None


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else in `encoding`."""
    _check_encoding(encoding)
    data = unpacked(data, name)
    for opening, explanation in (*_NOT_READ.items(), (_GZIP, "is compressed several times over. Unpack it")):
        if data.startswith(opening):
            raise InputError(f"{name} {explanation}.")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        text = "\0" if b"\0" in data else _from_code_page(data, name, encoding, error)
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Give a request, a benchmark file or a table.")
    # Editors can double the byte-order mark, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text


def _check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is no known encoding. Give one such as cp1252 or shift_jis."
        ) from None


def _from_code_page(data: bytes, name: str, encoding: str | None, error: UnicodeDecodeError) -> str:
    """No code page is guessed: nothing in a file tells them apart."""
    if encoding:
        try:
            return data.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except UnicodeError:
            raise InputError(f"{name} is neither UTF-8 nor {encoding}. Save it as UTF-8.") from None
    line = error.object.count(b"\n", 0, error.start) + 1
    raise InputError(
        f"{name} is not UTF-8 (byte 0x{error.object[error.start]:02x} on line {line}). Save it as UTF-8, "
        "or name its encoding, as in `--encoding cp1252` for Western Windows."
    ) from None


def parse_json(text: str, name: str | os.PathLike[str]) -> Any:
    if _depth(text) > DEEPEST:
        raise too_deep(name)
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates)
    except InputError as error:
        raise InputError(Fault(str(error), str(name))) from None
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg.removesuffix(' at')}). {_remedy(error)}"
        raise InputError(Fault(message, f"{name}, line {error.lineno}, column {error.colno}")) from None
    except ValueError:
        raise InputError(f"{name} holds a number of thousands of digits. Shorten it.") from None


def too_deep(name: str | os.PathLike[str]) -> InputError:
    return InputError(f"{name} is nested too deeply to be a request or a response: over {DEEPEST} levels.")


def _depth(text: str) -> int:
    """How deep the brackets outside of strings go, with no loop in Python."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    # Two quotes in a row enclose no bracket, whether they are one string's or two.
    data = re.sub(rb'"[^"]*"?', b"", data.translate(None, _ALL_BUT_STRUCTURE).replace(b'""', b""))
    depth = deepest = 0
    for start in range(0, len(data), 2**20):
        brackets = np.frombuffer(data[start : start + 2**20], dtype=np.uint8)
        depths = depth + np.cumsum(np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1))
        depth, deepest = int(depths[-1]), max(deepest, int(depths.max()))
        if deepest > DEEPEST:
            break
    return deepest


def _remedy(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 1]
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return "The file seems to be cut off."
    if error.msg == "Extra data" and rest == "{":
        return "The file holds several objects. Keep one, or run it with `tourproof batch`."
    if rest in "'\u2018\u201c\u201d\u201e":
        return 'JSON needs straight double quotes (").'
    if error.msg.startswith(("Invalid \\", "Invalid control")):
        return "In a string, write a backslash as \\\\, a line break as \\n and a tab as \\t."
    if not rest.isascii():
        return f"Remove the character U+{ord(rest):04X} there."
    return "JSON allows no comments or trailing commas."


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        label = members.get("label")
        owner = f"the object labelled {label!r}" if isinstance(label, str) else "one object"
        raise InputError(f"the key {key!r} appears twice in {owner}. Keep one.")
    return members

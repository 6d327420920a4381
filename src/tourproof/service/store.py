"""Keeps operations in SQLite, so that they outlive the server.

A model is finished only after its output is in place. So whatever moment a kill picks, the model is either
finished and whole, or is solved again.
"""

import hashlib
import json
import os
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any

from google.rpc.status_pb2 import Status

from tourproof.model import InputError
from tourproof.service.jobs import Format
from tourproof.service.status import Figures, Refusal

VERSION = 1
_APPLICATION = int.from_bytes(b"tour")
_KEPT_SECONDS = 30 * 24 * 3600
_SCHEMA = f"""
BEGIN;
CREATE TABLE operations (name TEXT PRIMARY KEY, method TEXT NOT NULL);
CREATE TABLE models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    operation TEXT NOT NULL REFERENCES operations ON DELETE CASCADE,
    display_name TEXT NOT NULL,
    input TEXT NOT NULL,          -- a URI; empty if the request came with the call
    input_format TEXT NOT NULL,
    output TEXT NOT NULL,         -- a URI; empty if the response goes in the operation
    output_format TEXT NOT NULL,
    finished REAL,                -- seconds since 1970
    error BLOB,                   -- a google.rpc.Status
    figures TEXT,                 -- a JSON object
    body BLOB                     -- the request and then the response, or with URIs a fingerprint of both
);
CREATE INDEX by_operation ON models (operation);
CREATE INDEX unfinished ON models (id) WHERE finished IS NULL;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""
_ORDER = "display_name, input, input_format, output, output_format"


@dataclass(frozen=True)
class Order:
    """Where one model comes from, and where its response goes."""

    display_name: str
    input: str
    input_format: Format
    output: str
    output_format: Format


@dataclass(frozen=True)
class Model:
    id: int
    operation: str
    order: Order
    is_finished: bool = False
    error: Any = None
    """A google.rpc.Status."""
    figures: Figures = field(default_factory=dict)


def fingerprint(request: bytes, response: bytes) -> bytes:
    return hashlib.sha256(request).digest() + hashlib.sha256(response).digest()


def default_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "tourproof"


class Store:
    """One process has the file at a time, or two would resume the same work."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                path.touch(mode=0o600)
            self._db = sqlite3.connect(path, timeout=1)
            try:
                self._prepare()
            except BaseException:
                self._db.close()
                raise
        except (OSError, sqlite3.Error) as error:
            is_busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            reason = "another tourproof is using it" if is_busy else getattr(error, "strerror", error)
            raise self._unusable(reason) from None

    def _prepare(self) -> None:
        db = self._db
        db.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA foreign_keys = ON;")
        if not self._one("SELECT count(*) FROM sqlite_master"):
            db.executescript(f"PRAGMA auto_vacuum = FULL; {_SCHEMA}")
        if self._one("PRAGMA application_id") != _APPLICATION:
            raise self._unusable("it is another program's database")
        if (version := self._one("PRAGMA user_version")) != VERSION:
            raise self._unusable(f"it has version {version}, and this release reads version {VERSION}")
        db.executescript("PRAGMA journal_size_limit = 0; BEGIN EXCLUSIVE; COMMIT;")

    def _unusable(self, reason: object) -> InputError:
        return InputError(f"Cannot keep operations in {self.path}: {reason}. Name another file with --state.")

    def close(self) -> None:
        self._db.close()

    def add(self, name: str, method: str, orders: Sequence[Order], body: bytes | None = None) -> None:
        """Adds an operation, and forgets those that finished long ago."""
        with self._db as db:
            db.execute(
                "DELETE FROM operations WHERE NOT EXISTS "
                "(SELECT 1 FROM models WHERE operation = name AND (finished IS NULL OR finished > ?))",
                [time.time() - _KEPT_SECONDS],
            )
            db.execute("INSERT INTO operations VALUES (?, ?)", [name, method])
            db.executemany(
                f"INSERT INTO models (operation, {_ORDER}, body) VALUES (?, ?, ?, ?, ?, ?, ?)",
                [(name, *astuple(order), body) for order in orders],
            )

    def remove(self, name: str) -> None:
        with self._db as db:
            db.execute("DELETE FROM operations WHERE name = ?", [name])

    def method(self, name: str) -> str | None:
        """The one that started this operation. None if there is no such operation."""
        method: str | None = self._one("SELECT method FROM operations WHERE name = ?", name)
        return method

    def models(self, name: str) -> list[Model]:
        return self._models("operation = ? ORDER BY id", name)

    def unfinished(self, most: int, name: str | None = None) -> list[Model]:
        """The oldest first: of one operation, or of all."""
        condition = "finished IS NULL AND operation = coalesce(?, operation) ORDER BY id LIMIT ?"
        return self._models(condition, name, most)

    def open_operations(self) -> int:
        return int(self._one("SELECT count(DISTINCT operation) FROM models WHERE finished IS NULL"))

    def body(self, model: Model) -> bytes:
        return bytes(self._one("SELECT body FROM models WHERE id = ?", model.id) or b"")

    def finish(self, model: Model, figures: Figures, body: bytes | None = None) -> None:
        self._finish("id = ?", model.id, None, figures, body)

    def fail(self, model: Model, refusal: Refusal) -> None:
        self._finish("id = ?", model.id, refusal.status().SerializeToString(), refusal.figures)

    def fail_the_rest(self, name: str, refusal: Refusal) -> None:
        self._finish("operation = ?", name, refusal.status().SerializeToString(), {})

    def reopen(self, model: Model) -> None:
        with self._db as db:
            db.execute(
                "UPDATE models SET finished = NULL, error = NULL, figures = NULL WHERE id = ?", [model.id]
            )

    def _finish(
        self, which: str, key: object, error: bytes | None, figures: Figures, body: bytes | None = None
    ) -> None:
        with self._db as db:
            db.execute(
                "UPDATE models SET finished = ?, error = ?, figures = ?, body = ? "
                f"WHERE {which} AND finished IS NULL",
                [time.time(), error, json.dumps(figures), body, key],
            )

    def _models(self, condition: str, *values: object) -> list[Model]:
        query = f"SELECT id, operation, finished, error, figures, {_ORDER} FROM models WHERE {condition}"
        return [
            Model(
                key,
                operation,
                Order(*order),
                finished is not None,
                Status.FromString(error) if error else None,
                json.loads(figures or "{}"),
            )
            for key, operation, finished, error, figures, *order in self._db.execute(query, values)
        ]

    def _one(self, query: str, *values: object) -> Any:
        row = self._db.execute(query, values).fetchone()
        return row[0] if row else None

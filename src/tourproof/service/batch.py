"""One batch, run to its end without a server."""

import asyncio
import hashlib
import json
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import astuple
from pathlib import Path, PurePosixPath

from tourproof.formats.text import read_bytes
from tourproof.model import InputError
from tourproof.service.dispatcher import Dispatcher
from tourproof.service.jobs import Format
from tourproof.service.messages import message_type, parse, text_of
from tourproof.service.orders import batch_orders, check_places
from tourproof.service.pool import Pool
from tourproof.service.settings import Settings
from tourproof.service.status import Refusal
from tourproof.service.storage import GS, Storage, absolute
from tourproof.service.store import Model, Order, Store, default_folder, fingerprint

_TEXT_SUFFIXES = {".txtpb", ".textproto", ".textpb", ".pbtxt"}


def run_batch(
    inputs: Sequence[str], out: str | None, settings: Settings, progress: Callable[[list[Model]], object]
) -> list[Model]:
    """Solves requests into the folder `out` or, without one, does what a BatchOptimizeToursRequest says.

    The same batch, after it was interrupted or a model failed, goes on where it was.
    """
    storage = Storage(settings.roots or None, settings.largest, [settings.state] if settings.state else [])
    try:
        orders = _described(inputs, storage) if out is None else _into_folder(inputs, out, storage)
    except Refusal as refusal:
        raise InputError(*refusal.faults or [refusal.message]) from None
    identity = json.dumps([[astuple(order) for order in orders], repr(settings.reading)])
    name = f"batch-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    with closing(Store(settings.state or default_folder() / f"{name}.sqlite")) as store:
        _resume(name, orders, store, storage)
        progress(store.models(name))
        with closing(settings.cluster() or settings.launcher(len(orders))) as runner:
            asyncio.run(_work(name, Dispatcher(store, storage, Pool(runner, settings.reading)), progress))
        models = store.models(name)
        if any(model.error for model in models):
            return models
        store.remove(name)
    if settings.state is None:
        store.path.unlink()
    return models


def _resume(name: str, orders: Sequence[Order], store: Store, storage: Storage) -> None:
    """What failed is tried again, and so is a model whose input or output has changed or gone."""
    if store.method(name) is None:
        store.add(name, "BatchOptimizeTours", orders)
    for model in store.models(name):
        if model.is_finished and (model.error or store.body(model) != _on_file(model.order, storage)):
            store.reopen(model)


def _on_file(order: Order, storage: Storage) -> bytes | None:
    """By content, since a file that is moved or copied into place can keep an old date."""
    try:
        return fingerprint(storage.read(order.input), storage.read(order.output))
    except Refusal:
        return None


async def _work(name: str, dispatcher: Dispatcher, progress: Callable[[list[Model]], object]) -> None:
    async with asyncio.TaskGroup() as tasks:
        working = tasks.create_task(dispatcher.work(name))
        while dispatcher.store.unfinished(1, name):
            await dispatcher.change()
            progress(dispatcher.store.models(name))
        working.cancel()


def _described(inputs: Sequence[str], storage: Storage) -> list[Order]:
    remedy = "To solve requests, name a folder for their responses with --out."
    if len(inputs) > 1:
        raise InputError(f"Without --out, give one BatchOptimizeToursRequest. {remedy}")
    [source] = inputs
    text = text_of(storage.read(source) if source.startswith(GS) else read_bytes(source), source).encode()
    try:
        data_format: Format = "JSON" if text.lstrip().startswith(b"{") else "PROTO_TEXT"
        request = parse(text, message_type("BatchOptimizeToursRequest"), data_format)
    except Refusal as refusal:
        raise InputError(f"{source}: {refusal.message}", remedy) from None
    return batch_orders(request, storage)


def _into_folder(inputs: Sequence[str], out: str, storage: Storage) -> list[Order]:
    if "://" not in out and Path(out).exists() and not Path(out).is_dir():
        raise InputError(f"--out names a folder, and {out} is a file. Name another.")
    orders = []
    for source in inputs:
        if "://" not in source and Path(source).is_dir():
            raise InputError(
                f"{source} is a folder. Name the requests in it, as in {Path(source, '*.json')}."
            )
        name = PurePosixPath(source.removesuffix(".gz"))
        data_format: Format = "PROTO_TEXT" if name.suffix.lower() in _TEXT_SUFFIXES else "JSON"
        target = f"{absolute(out).rstrip('/')}/{name.name}"
        orders.append(Order(name.name, absolute(source), data_format, target, data_format))
    check_places(orders, [("INPUT", "--out")] * len(orders), storage)
    return orders

"""Long-running operations, as a client sees them."""

import asyncio
import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from google.longrunning.operations_pb2 import Operation
from google.rpc import code_pb2 as codes
from google.rpc.status_pb2 import Status

from tourproof.service.dispatcher import Dispatcher
from tourproof.service.messages import message_type
from tourproof.service.orders import location_of
from tourproof.service.status import Figures, Refusal
from tourproof.service.store import Model, Order

MOST_MODELS = 1000


class Operations:
    def __init__(self, dispatcher: Dispatcher, most_open: int) -> None:
        self._dispatcher, self._store, self._most_open = dispatcher, dispatcher.store, most_open
        self._is_closing = False

    def start(self, parent: str, method: str, orders: Sequence[Order], body: bytes | None = None) -> str:
        """The new operation's name. It is on disk before the client hears of it."""
        name = f"{location_of(parent)}/operations/{uuid.uuid4()}"
        if len(orders) > MOST_MODELS:
            limit = f"A batch holds at most {MOST_MODELS} models, and this has {len(orders)}."
            raise Refusal(codes.RESOURCE_EXHAUSTED, f"{limit} Split it.")
        if self._store.open_operations() >= self._most_open:
            limit = f"{self._most_open} operations are unfinished, which is the limit (--queue)."
            raise Refusal(codes.RESOURCE_EXHAUSTED, f"{limit} Try again later.")
        self._store.add(name, method, orders, body)
        self._dispatcher.notify()
        return name

    def models(self, name: str) -> list[Model]:
        if not (models := self._store.models(name)):
            remedy = "Check the name. A finished operation is kept for 30 days."
            raise Refusal(codes.NOT_FOUND, f"There is no operation {name[:200]!r}. {remedy}")
        return models

    def get(self, name: str) -> tuple[Any, Figures]:
        """The Operation, with how far it has come and, if it has one model, that model's figures."""
        models, method = self.models(name), self._store.method(name)
        operation = Operation(name=name, done=all(model.is_finished for model in models))
        operation.metadata.Pack(message_type(f"{method}Metadata")())
        failed = [model for model in models if model.error]
        if operation.done and failed:
            operation.error.CopyFrom(_error(models, failed))
        elif operation.done:
            operation.response.Pack(self._response(method, models[0]))
        finished = sum(model.is_finished for model in models)
        counts = {"models": len(models), "models_finished": finished, "models_failed": len(failed)}
        return operation, {**counts, **(models[0].figures if len(models) == 1 else {})}

    def cancel(self, name: str) -> None:
        self.models(name)
        self._dispatcher.cancel(name)

    async def wait(self, name: str, seconds: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self._store.unfinished(1, name) and not self._is_closing:
                    await self._dispatcher.change()

    def close(self) -> None:
        """Ends every wait."""
        self._is_closing = True
        self._dispatcher.notify()

    def _response(self, method: str | None, first: Model) -> Any:
        if method == "OptimizeToursLongRunning":
            return message_type("OptimizeToursResponse").FromString(self._store.body(first))
        if method == "OptimizeToursUri":
            return message_type("OptimizeToursUriResponse")(output={"uri": first.order.output})
        return message_type("BatchOptimizeToursResponse")()


def describe(model: Model) -> dict[str, Any]:
    """A model's state and figures, for JSON."""
    order = model.order
    error = model.error and {"status": codes.Code.Name(model.error.code), "message": model.error.message}
    place = {"display_name": order.display_name, "input": order.input, "output": order.output}
    return {**place, "done": model.is_finished, "error": error, **model.figures}


def _error(models: Sequence[Model], failed: Sequence[Model]) -> Any:
    """As in the API, that of one failed model. A cancellation comes first, since clients look for it."""
    model = next((each for each in failed if each.error.code == codes.CANCELLED), failed[0])
    error = Status()
    error.CopyFrom(model.error)
    if len(models) > 1:
        which = f"model_configs[{models.index(model)}], {model.order.display_name or model.order.input}"
        error.message = f"{len(failed)} of {len(models)} models have no output. {which}: {error.message}"
    return error

"""A request that is made from another format, and leads its faults back to the input."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from tourproof.model import InputError
from tourproof.model.errors import Hint


@dataclass(slots=True)
class Translation:
    document: dict[str, Any]
    warnings: list[str] = field(default_factory=list)
    origins: dict[str, str] = field(default_factory=dict)
    """Where in the input to find each path such as "model.vehicles[2]"."""

    def located(self, error: InputError) -> InputError:
        return type(error)(*(replace(fault, field=self._origin(fault.field)) for fault in error.faults))

    def located_hint(self, hint: Hint) -> Hint:
        path = hint.fault.field
        return Hint.of(hint.fault, hint.replace(path, self._origin(path), 1))

    def _origin(self, path: str) -> str:
        owner = re.match(r"(model\.\w+\[\d+\])\.?(.*)", path)
        if not owner or owner[1] not in self.origins:
            return path
        return ", ".join(filter(None, (self.origins[owner[1]], owner[2])))

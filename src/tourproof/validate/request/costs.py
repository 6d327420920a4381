"""Where a model states its costs."""

from collections.abc import Iterator

from tourproof.validate.request.message import Message


def cost_fields(owner: Message) -> Iterator[str]:
    """The path of each cost or rate that is not zero. The API has the word in the name of every one."""
    for name, value in owner.fields():
        parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
        for part in parts:
            if isinstance(part, Message):
                yield from cost_fields(part)
            elif "cost" in name and isinstance(part, float) and part:
                yield owner.at(name)
                break

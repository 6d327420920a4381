"""From files, folders and Problems to a study's instances, each with a name of its own."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from tourproof.analysis.rows import printable
from tourproof.formats import read
from tourproof.formats.options import Reading
from tourproof.formats.reading import problem_in
from tourproof.model import InputError, Problem

Instance = Problem | str | os.PathLike[str]
Instances = Instance | Iterable[Instance] | Mapping[str, Instance]

# What lies beside instances: solutions, notes, and the outputs of earlier studies.
_NOT_INSTANCES = {".sol", ".md", ".csv", ".jsonl", ".tex", ".html", ".pdf", ".png", ".svg"}


def read_instances(instances: Instances, reading: Reading) -> dict[str, Problem]:
    """Read them all now, so that a bad one cannot end a study halfway."""
    problems: dict[str, Problem] = {}
    for name, source in _named(instances):
        unique, copy = printable(name), 1
        while unique in problems:
            copy += 1
            unique = f"{printable(name)} ({copy})"
        problems[unique] = _read(source, reading)
    if not problems:
        raise InputError("There is no instance to compare on. Give files, folders or Problems.")
    return problems


def files_of(paths: Iterable[Path]) -> list[Path]:
    return [file for path in paths for file in _expand(path) if isinstance(file, Path)]


def _named(instances: Instances) -> Iterator[tuple[str, Problem | Path]]:
    if isinstance(instances, Mapping):
        for name, instance in instances.items():
            in_folder = isinstance(instance, str | os.PathLike) and Path(instance).is_dir()
            for own_name, source in _named([instance]):
                yield (f"{name}/{own_name}" if in_folder else str(name)), source
        return
    given = instances if isinstance(instances, Iterable) and not isinstance(instances, str) else [instances]
    sources = [source for instance in given for source in _expand(instance)]
    names = _file_names([source for source in sources if isinstance(source, Path)])
    for position, source in enumerate(sources, 1):
        if isinstance(source, Problem):
            yield source.label or f"problem {position}", source
        elif name := names.pop(_absolute(source), ""):  # A file that is given twice runs once.
            yield name, source


def _expand(instance: object) -> list[Problem | Path]:
    if isinstance(instance, Problem):
        return [instance]
    if not isinstance(instance, str | os.PathLike):
        raise InputError(
            f"An instance is a path or a Problem, not a {type(instance).__name__}. "
            "`tourproof.read` makes a Problem of a request."
        )
    path = Path(instance)
    try:
        if not path.is_dir():
            return [path]
        files = sorted(each for each in path.iterdir() if each.is_file() and not each.name.startswith("."))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if not (files := [each for each in files if each.suffix.lower() not in _NOT_INSTANCES]):
        raise InputError(f"There is no instance directly in {path}. Name the folders or files in it.")
    return list(files)


def _file_names(paths: list[Path]) -> dict[Path, str]:
    """A file's stem or, where files share one, as much of the end of the path as tells them apart."""
    namesakes: dict[str, set[Path]] = {}
    for path in map(_absolute, paths):
        namesakes.setdefault(path.stem, set()).add(path)
    names: dict[Path, str] = {}
    for group in namesakes.values():
        ending_matters = len({path.parent for path in group}) < len(group)
        parts = {path: (*path.parent.parts, path.name if ending_matters else path.stem) for path in group}
        depth = 1
        while len({each[-depth:] for each in parts.values()}) < len(group):
            depth += 1
        names |= {path: "/".join(each[-depth:]) for path, each in parts.items()}
    return names


def _absolute(path: Path) -> Path:
    # Links are not followed: the user knows the file by the name that they gave.
    return Path(os.path.normpath(path.absolute()))


def _read(source: Problem | Path, reading: Reading) -> Problem:
    if isinstance(source, Problem):
        if reading.get("customers") is not None:
            raise InputError("A Problem cannot be cut to its first customers. Pass `customers` to `read`.")
        if reading.get("rounding") is not None:
            raise InputError("A Problem's arcs cannot be rounded. Pass `rounding` to `read`.")
        return problem_in(source, reading)
    try:
        return read(source, **reading)
    except InputError as error:
        # Among many files, the user must learn which one is at fault.
        faults = [
            fault
            if str(source) in str(fault)
            else replace(fault, field=f"{source}: {fault.field}" if fault.field else str(source))
            for fault in error.faults
        ]
        raise InputError(*faults) from None

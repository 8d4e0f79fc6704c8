"""Loading lessons: the built-in course, and a teacher's folder. A mistake is reported by file and line."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from lvdash.lessons.answers import flaw, known_names
from lvdash.lessons.formulas import condition, formula, template
from lvdash.lessons.lesson import QUESTIONS, Choice, Lesson, Step
from lvdash.scenario.errors import InputError, unknown

COURSE = Path(__file__).with_name("course")
MAX_FILE_BYTES = 200_000

Place = Sequence[str | int]


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number, which YAML 1.1 does not."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[0-9.]*[0-9][eE][-+]?[0-9]+$"), list("-+0123456789.")
)


class _MistakeError(Exception):
    def __init__(self, place: Place, message: str) -> None:
        self.place, self.message = place, message


def _line(node: yaml.Node, place: Place) -> int:
    """Of the deepest part of `place` that the file has."""
    line = node.start_mark.line
    for part in place:
        if isinstance(node, yaml.MappingNode) and (
            found := [pair for pair in node.value if pair[0].value == part]
        ):
            key, node = found[0]
            line = key.start_mark.line
        elif isinstance(node, yaml.SequenceNode) and str(part).isdecimal() and int(part) < len(node.value):
            node = node.value[int(part)]
            line = node.start_mark.line
    return int(line) + 1


def _shaped(content: Any) -> Lesson:
    try:
        return Lesson.model_validate(content)
    except ValidationError as error:
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    place = first["loc"]
    if first["type"] == "extra_forbidden":
        fields = {1: Lesson.model_fields, 3: Step.model_fields}.get(len(place), Choice.model_fields)
        raise _MistakeError(place, str(unknown("field", str(place[-1]), fields)))
    name = next((part for part in reversed(place) if isinstance(part, str)), "the file")
    raise _MistakeError(
        place, f"“{name}” is missing." if first["type"] == "missing" else f"“{name}”: {first['msg']}."
    )


def _check_step(step: Step, place: Place, solve: bool) -> None:
    def attempt(field: Place, task: Callable[..., object], *arguments: object) -> None:
        try:
            task(*arguments)
        except InputError as error:
            inner = (
                ("preset",)
                if "no preset" in str(error)
                else ("data",)
                if "no series" in str(error)
                else (*field, *error.path.split("."))
            )
            raise _MistakeError((*place, *inner), str(error)) from None

    if sum(bool(getattr(step, kind)) for kind in QUESTIONS) != 1:
        raise _MistakeError(place, f"A step needs exactly one of {', '.join(QUESTIONS)}.")
    if step.goal and not step.then:
        raise _MistakeError((*place, "goal"), "A goal needs “then”: one set of changes that meets it.")
    attempt(("scenario",), step.opening)
    attempt(("then",), step.outcome)
    known = known_names(step)
    attempt(("explain",), template, step.explain, known)
    for k, choice in enumerate(step.choices):
        attempt(("choices", k, "when"), condition, choice.when, known)
    if step.number or step.goal:
        attempt(
            ("number" if step.number else "goal",),
            formula if step.number else condition,
            step.number or step.goal,
            known,
        )
    if step.sketch > len(step.outcome().initial):
        raise _MistakeError((*place, "sketch"), f"There is no species {step.sketch}.")
    if solve and (found := flaw(step)):
        raise _MistakeError((*place, found[0]), found[1])


def load_lesson(path: Path, solve: bool = False) -> Lesson:
    """With `solve`, every question is also tried against the solver. Raises InputError."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path.name}, line 1: The file is larger than {MAX_FILE_BYTES // 1000} kB, the limit."
            )
        content = path.read_bytes()
        tree = yaml.compose(content, _Loader)
        lesson = _shaped(yaml.load(content, _Loader))
        for k, step in enumerate(lesson.steps):
            _check_step(step, ("steps", k), solve)
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}.") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path.name}, line {line}: This is not valid YAML: {error.problem}. Text with a colon in it needs quotation marks."
        ) from None
    except yaml.reader.ReaderError as error:
        line = content[: error.position].count(b"\n") + 1
        raise InputError(f"{path.name}, line {line}: This is not UTF-8 text. Save the file as UTF-8.") from None
    except _MistakeError as mistake:
        raise InputError(
            f"{path.name}, line {_line(tree, mistake.place) if tree else 1}: {mistake.message}"
        ) from None
    return lesson


def lesson_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"The folder of lessons “{folder.name}” does not exist.")
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".")
    )


@dataclass(frozen=True)
class Library:
    lessons: dict[str, Lesson]
    """By file name without its number and ending; a teacher's start with `own-`."""
    mistakes: list[str]


@lru_cache(maxsize=200)
def _remembered(path: Path, changed: float) -> Lesson | str:
    try:
        return load_lesson(path)
    except InputError as error:
        return str(error)


def _entries(folder: Path, own: bool) -> Iterator[tuple[str, Lesson | str]]:
    try:
        for path in lesson_files(folder):
            yield (
                f"own-{path.stem}" if own else path.stem.partition("-")[2],
                _remembered(path, path.stat().st_mtime),
            )
    except (InputError, OSError) as error:
        yield "", str(error) if isinstance(error, InputError) else "The folder of lessons cannot be read."


def library() -> Library:
    """A teacher's edits show on the next request. A file with a mistake spoils no other."""
    folder = os.environ.get("LVDASH_LESSONS")
    entries = [*(_entries(Path(folder), own=True) if folder else ()), *_entries(COURSE, own=False)]
    return Library(
        {key: entry for key, entry in entries if isinstance(entry, Lesson)},
        [entry for _, entry in entries if isinstance(entry, str)],
    )

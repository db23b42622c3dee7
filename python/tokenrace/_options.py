"""Keywords as the options of a command."""

import difflib
import functools
import os
import sys
from collections.abc import Iterable, Mapping
from keyword import iskeyword
from typing import Any

from . import _core
from ._listener import Listener
from .errors import InputError

OptionTexts = list[tuple[str, str]]


@functools.cache
def specs(command: str) -> dict[str, _core.OptionSpec]:
    """By keyword. A word that Python reserves gains an underscore, as in `await_`."""
    return {
        spec.name.replace("-", "_") + "_" * iskeyword(spec.name): spec
        for spec in _core.options(command)
        if spec.name != "json"
    }


def is_truth_value(value: object) -> bool:
    numpy = sys.modules.get("numpy")
    return isinstance(value, bool) or (numpy is not None and isinstance(value, numpy.bool_))


def text_of(value: object) -> str:
    if is_truth_value(value):
        return "true" if value else "false"
    return str(os.fspath(value) if isinstance(value, os.PathLike) else value)


def _texts(spec: _core.OptionSpec, value: object) -> list[str]:
    if spec.repeatable and isinstance(value, Mapping):
        return [f"{name}={text_of(each)}" for name, each in value.items()]
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
        return [text_of(value)]
    items = [",".join(_texts(spec, each)) for each in value]
    return items if spec.repeatable else [",".join(items)]


def option_texts(command: str, keywords: Mapping[str, Any]) -> OptionTexts:
    """A keyword whose value is None is left at its default."""
    known = specs(command)
    texts = []
    for keyword, value in keywords.items():
        if keyword not in known:
            nearest = "".join(
                f" Did you mean '{name}'?" for name in difflib.get_close_matches(keyword, known, 1)
            )
            raise InputError(f"'{keyword}' is not an option here.{nearest}")
        if value is not None:
            texts += [(known[keyword].name, text) for text in _texts(known[keyword], value)]
    return texts


def run_options(plant: Any, keywords: Mapping[str, Any]) -> tuple[OptionTexts, Listener]:
    """For the constructor of `Run`."""
    if any(callable(keywords.get(name)) for name in ("controller", "rule")):
        raise InputError("a run's own controller is given by name. To decide yourself, call run.choose")
    given = {name: value for name, value in keywords.items() if name != "progress"}
    return plant._options + option_texts("simulate", given), Listener(
        keywords.get("progress"), plant.warnings
    )


def options_help(command: str) -> str:
    lines = ["", "Keywords", "--------"]
    for keyword, spec in specs(command).items():
        choices = f" [{', '.join(spec.choices)}]" if spec.choices else ""
        lines += [
            keyword,
            f"    {spec.help}{choices}" + (f" (default: {spec.fallback})" if spec.fallback else ""),
        ]
    return "\n".join(lines)

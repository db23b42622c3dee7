"""The commands as functions. Each takes a plant or its file, and the command's options as keywords."""

import os
import tempfile
from collections.abc import Callable, Mapping
from inspect import getdoc
from pathlib import Path
from typing import Any, TypeVar

from . import _core
from ._listener import Listener, Progress, in_notebook
from ._options import option_texts, options_help
from .errors import InputError, NoAnswer
from .plants import AnyPath, Plant, plant_of
from .results import Plan, Repetition, Result, Simulation, Studies

_SomeResult = TypeVar("_SomeResult", bound=Result)


def _checked(result: _SomeResult, answer: _core.Answer) -> _SomeResult:
    if answer.is_answered:
        return result
    error = NoAnswer(result["error"])
    error.result = result
    raise error


def _ask(
    kind: type[_SomeResult],
    command: str,
    plant: Plant | AnyPath,
    keywords: Mapping[str, Any],
    progress: Progress,
    charts: bool | None = True,
    samples: bool = False,
    out: tuple[str, ...] = (),
) -> _SomeResult:
    plant = plant_of(plant)
    keywords = dict(keywords)
    functions = {name: keywords.pop(name) for name in ("controller", "rule") if callable(keywords.get(name))}
    if functions and keywords.get("threads") is None:
        keywords["threads"] = 1  # more would only queue for the GIL
    files = [*plant._files, *out]
    charts = in_notebook() if charts is None else charts
    with Listener(progress, plant.warnings) as listener, tempfile.TemporaryDirectory() as folder:
        trace = Path(folder, "trace.csv")
        if keywords.get("trace_runs") is not None and keywords.get("trace") is None:
            keywords["trace"] = trace
        options = plant._options + option_texts(command, keywords)
        answer = _core.ask(command, files, options, plant._sources, listener, functions, charts, samples)
        charted: Callable[[], _core.Answer] = Repetition(command, files, options, plant._sources, functions)
        if charts:
            charted = lambda: answer  # noqa: E731
        return _checked(kind(answer, charted, trace.read_text("utf-8") if trace.exists() else None), answer)


def plan(plant: Plant | AnyPath, *, progress: Progress = None, **options: Any) -> Plan:
    """Finds a schedule that reaches the goal. Raises NoAnswer when there is none."""
    return _ask(Plan, "plan", plant, options, progress)


def simulate(
    plant: Plant | AnyPath,
    *,
    samples: bool = False,
    charts: bool | None = None,
    progress: Progress = None,
    **options: Any,
) -> Simulation:
    """Runs the plant many times under a controller.

    `controller` is a name, or a function that takes a `Run` at a decision and returns one of its choices.
    `rule` is a formula, or a function that takes the attributes of a waiting step and returns its priority.
    `samples` keeps each run's results as arrays. `trace_runs` keeps that many runs for `table("trace")`.
    `charts` gathers what the report's charts need, and is on in a notebook.
    """
    return _ask(Simulation, "simulate", plant, options, progress, charts, samples)


def compare(
    plant: Plant | AnyPath, *cases: str | Mapping[str, Any], progress: Progress = None, **options: Any
) -> Result:
    """Simulates cases on the same random numbers, and gives each one's difference from the first.

    A case is a text such as "controller=edd,saw.count=2", or a dictionary of the same.
    """
    if cases and options.get("case") is not None:
        raise InputError("give the cases either as arguments or as the keyword 'case'")
    return _ask(Result, "compare", plant, options | ({"case": cases} if cases else {}), progress)


def measure(
    plant: Plant | AnyPath, *, charts: bool | None = None, progress: Progress = None, **options: Any
) -> Result:
    """Gives long-run and transient measures, and the chances of rare events."""
    return _ask(Result, "measure", plant, options, progress, charts)


def risk(plant: Plant | AnyPath, *, progress: Progress = None, **options: Any) -> Result:
    """Tells how likely a plan is to be disturbed, by the formulas and by simulation."""
    return _ask(Result, "risk", plant, options, progress)


def inspect(plant: Plant | AnyPath, *, progress: Progress = None, **options: Any) -> Result:
    """Counts a net's markings and deadlocks, or shows how a shop was read and how it is loaded."""
    return _ask(Result, "inspect", plant, options, progress)


def convert(plant: Plant | AnyPath, out: AnyPath, *, progress: Progress = None, **options: Any) -> Result:
    """Writes the plant's net to `out`, whose ending picks TOML, PNML or a Graphviz drawing."""
    return _ask(Result, "convert", plant, options, progress, out=(os.fspath(out),))


def study(*files: AnyPath, progress: Progress = None, **options: Any) -> Studies:
    """Computes the tables of study files, and writes their results and report into the folder `out`."""
    with Listener(progress) as listener:
        answer = _core.ask(
            "run",
            [os.fspath(file) for file in files],
            option_texts("run", options),
            _core.Sources({}),
            listener,
            {},
            False,
            False,
        )
    result = Studies(answer, lambda: answer)
    report = Path(options.get("out") or "results", "report.html")
    if "studies" in result.keys() and report.exists():
        result._page, result._charted = report.read_text("utf-8"), None
    return _checked(result, answer)


COMMANDS = {
    "plan": "plan",
    "simulate": "simulate",
    "compare": "compare",
    "measure": "measure",
    "risk": "risk",
    "inspect": "inspect",
    "convert": "convert",
    "study": "run",
}
"""By function."""

for _name, _command in COMMANDS.items():
    globals()[_name].__doc__ = f"{getdoc(globals()[_name])}\n{options_help(_command)}"

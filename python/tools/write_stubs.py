"""Writes tokenrace/questions.pyi beside the built module, with each command's options as typed keywords."""

import ast
from pathlib import Path

from tokenrace import _core, _options, questions

WHOLE_OR_REAL = {"N", "H", "P", "TIME", "SECONDS", "STEP"}
IMPORTS = """from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, SupportsIndex

from ._core import Run
from ._listener import Progress
from .plants import AnyPath, Plant
from .results import Plan, Result, Simulation, Studies

COMMANDS: dict[str, str]
"""


def type_of(spec: _core.OptionSpec) -> str:
    if not spec.value_name:
        return "bool"
    if spec.repeatable:
        return "str | Mapping[str, Any] | Iterable[Any]"
    if spec.choices:
        values = [repr(choice) for choice in spec.choices] + [
            choice for choice in spec.choices if choice.isdigit()
        ]
        function = " | Callable[[Run], SupportsIndex | str | None]" if spec.name == "controller" else ""
        return f"Literal[{', '.join(values)}]{function}"
    if spec.value_name in ("FILE", "DIR"):
        return "AnyPath"
    return "float" if spec.value_name in WHOLE_OR_REAL else "Any"


def main() -> None:
    source = Path(questions.__file__)
    stubs = [IMPORTS]
    for function in ast.parse(source.read_text()).body:
        if not isinstance(function, ast.FunctionDef) or function.name not in questions.COMMANDS:
            continue
        function.args.kwarg = None
        for keyword, spec in _options.specs(questions.COMMANDS[function.name]).items():
            function.args.kwonlyargs.append(ast.arg(keyword, ast.Name(f"{type_of(spec)} | None")))
            function.args.kw_defaults.append(ast.Constant(None))
        function.body = [ast.Expr(ast.Constant(getattr(questions, function.name).__doc__))]
        stubs.append(ast.unparse(function))
    source.with_suffix(".pyi").write_text("\n\n".join(stubs) + "\n")


if __name__ == "__main__":
    main()

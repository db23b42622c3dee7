"""Results, with the keys of the commands' JSON as attributes."""

import copy
import html
import io
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from . import _core
from .errors import InputError
from .plants import check_format, with_format


def _wrapped(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    return [_wrapped(each) for each in value] if isinstance(value, list) else value


class Record:
    """A JSON object. `record.duration.mean` is `record["duration"]["mean"]`."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def to_dict(self) -> dict[str, Any]:
        """A copy as plain dictionaries and lists. For a result, what the command prints with `--json`."""
        return copy.deepcopy(self._data)

    def keys(self) -> list[str]:
        return list(self._data)

    def __getitem__(self, key: str) -> Any:
        return _wrapped(self._data[key])

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._data:
            raise AttributeError(f"there is no '{key}' here, only {', '.join(vars(self).get('_data', ()))}")
        return self[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __eq__(self, other: object) -> bool:
        return self._data == (other._data if isinstance(other, Record) else other)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._data]

    def __repr__(self) -> str:
        return repr(self._data)


class Result(Record):
    """The answer to a question. It prints as the command's tables, and draws its report in a notebook."""

    warnings: list[str]
    command_line: str
    """The shell command that repeats the result."""

    def __init__(
        self, answer: _core.Answer, charted: Callable[[], _core.Answer], trace: str | None = None
    ) -> None:
        super().__init__(json.loads(answer.json))
        self._text = answer.text.decode(errors="replace")
        self._samples = answer.samples
        self._trace = trace
        self._charted: Callable[[], _core.Answer] | None = charted
        self._page: str | None = None

    def to_html(self) -> str:
        """The report, as one page. A simulation that was made without `charts` is repeated once for them."""
        if self._page is None:
            tables = f"<pre>{html.escape(self._text)}</pre>"
            self._page = tables if self._charted is None else self._charted().page().decode(errors="replace")
            self._charted = None
        return self._page

    def table(self, key: str) -> Any:
        """A list of the result, such as "orders", as a pandas table with columns like `finish.p90`.

        "schedule" is a plan's operations, or a net's firings. "trace" has the runs of `trace_runs`.
        """
        import pandas

        if key == "trace" and self._trace is not None:
            return pandas.read_csv(io.StringIO(self._trace), keep_default_na=False, na_values=[""])
        if key == "schedule":
            key = "operations" if "operations" in self._data else "firings"
        rows: Any = self._data
        for part in key.split("."):
            rows = rows.get(part) if isinstance(rows, dict) else None
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            lists = [
                name
                for name, value in self._data.items()
                if isinstance(value, list) and value and isinstance(value[0], dict)
            ]
            hint = (
                "Give trace_runs for a trace" if key == "trace" else f"It has: {', '.join(lists) or 'none'}"
            )
            raise InputError(f"this result has no table '{key}'. {hint}")
        return pandas.json_normalize(rows)

    def _repr_html_(self) -> str:
        # In a frame, so that the page and the notebook keep their own styles and scripts.
        return (
            f'<iframe sandbox="allow-scripts" style="width: 100%; height: 42em; border: 0" '
            f'srcdoc="{html.escape(self.to_html())}"></iframe>'
        )

    def __getstate__(self) -> dict[str, Any]:
        if not isinstance(self._charted, Repetition):
            self.to_html()
        elif self._charted.functions:  # a function need not be fit for pickling
            return with_format({"result": vars(self) | {"_charted": None}})
        return with_format({"result": vars(self)})

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        check_format(state)
        vars(self).update(state["result"])

    def __repr__(self) -> str:
        return self._text


class Repetition:
    """A call that can be made again with charts. It writes no file."""

    def __init__(
        self,
        command: str,
        files: list[str],
        options: list[tuple[str, str]],
        sources: _core.Sources,
        functions: dict[str, Any],
    ) -> None:
        written = {
            "checkpoint",
            "checkpoint-every",
            "trace",
            "trace-runs",
            "schedule",
            "orders",
            "save-policy",
        }
        self._call = command, files, [option for option in options if option[0] not in written], sources
        self.functions = functions

    def warn(self, warning: bytes) -> None:
        """The first call has given them."""

    def progress(self, label: bytes, done: float) -> None:
        """Nothing is shown."""

    def __call__(self) -> _core.Answer:
        return _core.ask(*self._call, self, self.functions, True, False)


class Plan(Result):
    """A schedule. `table("schedule")` lists it."""

    makespan: float
    lower_bound: float
    optimal: bool
    """Whether that is proved."""
    firings: list[Record]


class Simulation(Result):
    """Many runs under a controller. A shop's has `orders` and `objective` too."""

    runs: int
    outcomes: Record
    duration: Record
    deviation: Record

    @property
    def samples(self) -> dict[str, Any]:
        """NumPy arrays by run, from `samples=True`: duration, objective, outcome, deviated and firings."""
        if self._samples is None:
            raise InputError("give samples=True to simulate to keep each run's results")
        return self._samples


class Studies(Result):
    """The tables of one or more studies."""

    studies: list[Record]

    def table(self, key: str = "cells") -> Any:
        """By default a pandas table of the cells, each with its study's title and its row's settings."""
        if key != "cells":
            return super().table(key)
        import pandas

        return pandas.DataFrame(
            [
                {"study": study["title"], "row": row["label"], **row["settings"], **cell}
                for study in self._data["studies"]
                for row in study["rows"]
                for cell in row["cells"]
            ]
        )

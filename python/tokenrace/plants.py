"""Nets and shops, from files, from dictionaries and from tables."""

import copy
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from . import _core
from ._listener import Listener
from ._options import OptionTexts, option_texts, specs
from ._toml import toml_text
from .errors import InputError

AnyPath = str | os.PathLike[str]
_SomePlant = TypeVar("_SomePlant", bound="Plant")
_PICKLE_FORMAT = 1


def check_format(state: Mapping[str, Any]) -> None:
    if state["format"] > _PICKLE_FORMAT:
        raise InputError("this was pickled by a later version of tokenrace")


def with_format(state: Mapping[str, Any]) -> dict[str, Any]:
    return {"format": _PICKLE_FORMAT, **state}


class Plant:
    """A checked net or shop. It never changes, and keeps the text of its files, so they may change or go."""

    name: str
    is_shop: bool
    parameters: dict[str, float]
    """The values in force."""
    places: list[str]
    """The names in a net, in declaration order, like `transitions`. Empty for a shop."""
    transitions: list[str]
    resources: list[str]
    """The names in a shop, like `jobs`. Empty for a net."""
    jobs: list[str]
    warnings: tuple[str, ...] = ()
    """What the reader guessed or left out."""

    def __init__(self, files: Sequence[str], contents: Mapping[str, bytes], /, **changes: Any) -> None:
        """Reads `files` from `contents`, or else from the disk. `load` is the usual way."""
        self._files = list(files)
        self._sources = _core.Sources(dict(contents))
        self._options: OptionTexts = []
        self._change(changes)

    def changed(self: _SomePlant, /, **changes: Any) -> _SomePlant:
        """The same plant with other parameters or options, as `load` takes them."""
        other = copy.copy(self)
        other._change(changes)
        return other

    def _change(self, changes: Mapping[str, Any]) -> None:
        options = {name: value for name, value in changes.items() if name in specs("convert")}
        parameters = {name: value for name, value in changes.items() if name not in options}
        self._options = (
            self._options + option_texts("convert", options) + option_texts("convert", {"set": parameters})
        )
        with Listener(heard=self.warnings) as listener:
            vars(self).update(_core.examine(self._files, self._options, self._sources, listener))
        self.warnings = tuple(listener.heard)

    def _read_dictionaries(self, name: str, document: Mapping[str, Any]) -> None:
        text = toml_text({"name": name, **document})
        try:
            Plant.__init__(self, [f"{name}.toml"], {f"{name}.toml": text.encode()})
        except InputError as error:
            # The user never saw the text, so its line takes the place of the line's number.
            place = re.match(rf"{re.escape(name)}\.toml:(\d+)(?::\d+)?: (.*)", str(error), re.S)
            if place is None:
                raise
            line = text.split("\n")[int(place[1]) - 1]
            raise InputError(f"{name}: {place[2]}\n  in {line}") from None

    def __getstate__(self) -> dict[str, Any]:
        return with_format({"plant": vars(self)})

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        check_format(state)
        vars(self).update(state["plant"])

    def __repr__(self) -> str:
        if self.is_shop:
            return f"<shop {self.name!r}: {len(self.jobs)} jobs on {len(self.resources)} resources>"
        return f"<net {self.name!r}: {len(self.places)} places and {len(self.transitions)} transitions>"


class Net(Plant):
    """A net from dictionaries that mirror the tables of a model file. `in_` may stand for the key `in`.

    >>> Net(places={"raw": 5, "done": 0}, goal={"at_least": "5*done"},
    ...     transitions={"work": dict(in_="raw", out="done", rate=0.5, servers=1)})
    <net 'net': 2 places and 1 transitions>
    """

    def __init__(
        self, places: Mapping[str, Any], transitions: Mapping[str, Any], name: str = "net", **keys: Any
    ) -> None:
        self._read_dictionaries(name, {"places": places, "transitions": transitions, **keys})


class Shop(Plant):
    """A shop from dictionaries that mirror the tables of a shop file.

    >>> Shop(resources={"saw": dict(mtbf=100, mttr=10)}, operations={"cut": dict(needs="saw", duration=30)},
    ...      jobs={"A": dict(route="cut", due=40)})
    <shop 'shop': 1 jobs on 1 resources>
    """

    def __init__(
        self,
        resources: Mapping[str, Any],
        operations: Mapping[str, Any],
        jobs: Mapping[str, Any],
        name: str = "shop",
        **keys: Any,
    ) -> None:
        self._read_dictionaries(
            name, {"resources": resources, "operations": operations, "jobs": jobs, **keys}
        )

    @staticmethod
    def from_tables(*tables: Any, **changes: Any) -> Plant:
        """A shop from pandas tables in any order. Each is known by its columns, as a workbook's sheet is.

        An index that has a name counts as a column. The keywords are those of `load`.
        """
        contents = {
            f"table{number}.csv": table.to_csv(index=any(table.index.names)).encode()
            for number, table in enumerate(tables, 1)
        }
        return Plant(list(contents), contents, **changes)


def load(*files: AnyPath, **changes: Any) -> Plant:
    """Reads a net or a shop in any supported format. A shop may be spread over several CSV files.

    A keyword that is an option of the plant, such as `goal` or `start`, has that meaning. Any other
    overrides a parameter, as in `load("spn2.toml", k=10)`. `set` takes a dictionary of any parameters.
    """
    return Plant([os.fspath(file) for file in files], {}, **changes)


def plant_of(plant: Plant | AnyPath) -> Plant:
    return plant if isinstance(plant, Plant) else load(plant)

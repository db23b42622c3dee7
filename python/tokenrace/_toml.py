"""Dictionaries as the text of a model file, with a line for each entry of a table."""

import datetime
import json
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._options import is_truth_value, text_of
from .errors import InputError


def _string(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False).replace("\x7f", "\\u007f")


def _entries(table: Mapping[Any, Any]) -> list[str]:
    return [
        f"{_string('in' if key == 'in_' else key)} = {_value(value)}"
        for key, value in table.items()
        if value is not None
    ]


def _value(value: object) -> str:
    if isinstance(value, str):
        return _string(value)
    if is_truth_value(value):
        return text_of(value)
    if isinstance(value, numbers.Real):
        return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value)) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(_value(each) for each in value) + "]"
    raise InputError(f"{value!r} cannot be part of a model")


def toml_text(document: Mapping[str, Any]) -> str:
    tables = {key: value for key, value in document.items() if isinstance(value, Mapping)}
    lines = _entries({"format": 1} | {key: value for key, value in document.items() if key not in tables})
    for key, table in tables.items():
        lines += [f"[{_string(key)}]", *_entries(table)]
    return "\n".join(lines) + "\n"

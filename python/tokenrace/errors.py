"""What can go wrong in a call."""

from typing import Any


class Error(Exception):
    """The base of tokenrace's errors. Its text is a sentence for the user."""


class InputError(Error, ValueError):
    """A file, a model, an option or a choice is wrong."""


class NoAnswer(Error):
    """The question is valid and has no answer: the goal is out of reach, or a limit was hit."""

    result: Any = None
    """The `Result` with whatever was found out, if there is one."""


class TokenraceWarning(UserWarning):
    """Something was guessed, assumed or ignored. A result lists the same texts as its `warnings`."""

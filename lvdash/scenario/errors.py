"""Refused input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that is refused. `path` names the field, as in `initial.0`, where there is one."""

    def __init__(self, message: str, path: str = "", place: tuple[int, int] | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.place = place
        """(line, character) from 1, for a mistake in typed text."""


def quoted(value: object) -> str:
    """A user's value, shortened and made printable, for a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:41])
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def unknown(kind: str, name: str, valid: Iterable[str], path: str = "") -> InputError:
    """The refusal of a name, with the nearest valid one."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(name[:80].lower(), choices, 1, cutoff=0)
    hint = f"The nearest is {quoted(choices[nearest[0]])}." if nearest else "Leave it out."
    return InputError(f"There is no {kind} {quoted(name)}. {hint}", path)

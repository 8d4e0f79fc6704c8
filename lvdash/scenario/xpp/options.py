"""What the lines that start with @ mean for the run."""

import math
from collections.abc import Mapping

from lvdash.scenario import limits
from lvdash.scenario.errors import quoted
from lvdash.scenario.numbers import exact
from lvdash.scenario.xpp.declarations import Setting, number_in

_DEFAULT_TOTAL = 20.0
_METHODS = "demragvbqsc582y"
"""XPPAUT knows a method by its first character. d is discrete."""
_MOST_NAMED = 8
"""A note that lists more names than this is not read."""

_WITH_A_NOTE = {
    "trans": "the run is shown from its start",
    "fold": "angles are not wrapped, which gives the same orbit only if the rates have that period",
    "poimap": "the whole orbit is shown, not its Poincaré section",
}
_HEEDED = ("total", "t0", "delay", "tor_per", *_WITH_A_NOTE)


def listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(quoted, names[:_MOST_NAMED])) + more


class Options:
    def __init__(self, settings: Mapping[str, Setting], notes: list[str]) -> None:
        self._settings, self._notes = settings, notes

    def _find(self, name: str) -> Setting | None:
        """The last that starts with `name`, as `method` does with `meth`."""
        found = [setting for key, setting in self._settings.items() if key.startswith(name)]
        return max(reversed(found), key=lambda setting: setting.line.number, default=None)

    def is_discrete(self) -> bool:
        method = self._find("meth")
        if method and not method.text.lower().startswith(tuple(_METHODS)):
            raise method.line.refusal(f"there is no method {quoted(method.text)}. Use rungekutta or discrete.")
        return bool(method and method.text.lower().startswith("d"))

    def duration(self, discrete: bool) -> float:
        step = self._settings.get("dt")
        if step and not discrete and number_in(step, "dt") < 0:
            raise step.line.refusal(
                f"dt is {step.text}, which runs time backwards. Make it positive, and negate the rates."
            )
        if not (total := self._find("total")):
            return _DEFAULT_TOTAL
        duration = number_in(total, "total")
        low, high = (1, limits.MAX_GENERATIONS) if discrete else (limits.MIN_DURATION, limits.MAX_DURATION)
        if not low <= duration <= high:
            raise total.line.refusal(f"total is {total.text}. Enter from {exact(low)} to {high:,.0f}.")
        return math.floor(duration) if discrete else duration

    def check_first_time(self, uses_time: bool) -> None:
        if not (first := self._find("t0")) or number_in(first, "t0") == 0:
            return
        if uses_time:
            raise first.line.refusal(
                f"t0 is {first.text} and the equations use t, but lvdash starts at 0. "
                f"Remove t0, and write (t+({first.text})) for t."
            )
        self._notes.append(first.line.says(f"t0 is left out: times count from 0, not from {first.text}."))

    def check_room_for_delays(self) -> None:
        if not (longest := self._find("delay")) or number_in(longest, "delay") <= 0:
            self._notes.append("Without “@ delay=”, XPPAUT would ignore the file's delays. Here they count.")

    def note_the_rest(self, discrete: bool) -> None:
        for name, effect in _WITH_A_NOTE.items():
            if setting := self._find(name):
                self._notes.append(setting.line.says(f"{name} is left out: {effect}."))
        heeded = (*_HEEDED, "meth") if discrete else _HEEDED
        if rest := [name for name in self._settings if not name.startswith(heeded)]:
            self._notes.append(
                f"Left out of the XPPAUT file: the options {listed(rest)}. "
                "lvdash chooses its own method, steps and axes, and makes one run."
            )

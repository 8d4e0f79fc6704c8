"""How a run can end."""

from enum import Enum

CEILING = 1e300
"""A population above this has blown up: floats end at 1.8e308, and its rates must still have a value."""


class Outcome(Enum):
    COMPLETE = "complete"
    BLOW_UP = "blow-up"
    UNDEFINED = "undefined rate"
    BUDGET_SPENT = "budget spent"
    INTERRUPTED = "interrupted"

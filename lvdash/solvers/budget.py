"""Work budgets.

Work is counted, not timed, so that a scenario gives the same result on every machine. The unit is
roughly a microsecond of one core.
"""

RUN_WORK = 2_500_000
"""For all starts of one scenario: some two thousand cycles of predator and prey."""


class BudgetSpent(Exception):  # noqa: N818 - an expected outcome, not an error
    pass


class Budget:
    def __init__(self, work: float, parent: "Budget | None" = None) -> None:
        self.left = work
        self._parent = parent

    def spend(self, work: float) -> None:
        """Raises BudgetSpent once nothing is left."""
        self.left -= work
        if self._parent:
            self._parent.spend(work)
        if self.left < 0:
            raise BudgetSpent

    def share(self, fraction: float) -> "Budget":
        """A part of what is left, whose spending counts here too."""
        return Budget(self.left * fraction, self)

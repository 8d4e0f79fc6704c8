"""Fair shares of one process: the request that has had the least work so far runs, and the others wait.

Requests begin in the order of their arrival. An ordinary one waits only a moment behind a costly one, and only a
few costly ones are kept at all.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lvdash.solvers.budget import on_work

_HEAD_START = 15_000
"""Work by which a request may be ahead of the least served one: about one default scenario."""
_ALONE = 0.04
"""Seconds for which the next request lets one run alone. Most end sooner, and side by side each would cost more."""
_COSTLY = 250_000
_MOST_COSTLY = 2
"""Each holds up to 75 MB while it runs."""
_LONGEST_PAUSE = 0.1
"""Seconds. Costly requests crawl on even in a rush."""
_DEADLINE = 6.0
"""Seconds from a request's first work, so that reading a workbook does not count. Work budgets keep a request well
under this, unless the machine is overloaded."""


class BusyError(Exception):
    pass


class _Place:
    """In the line of requests."""

    def __init__(self) -> None:
        self.begun, self.ended = threading.Event(), threading.Event()
        self.alone_until = 0.0

    def follow(self, ahead: "_Place | None") -> None:
        if ahead:
            ahead.begun.wait()
            ahead.ended.wait(ahead.alone_until - time.monotonic())
        self.alone_until = time.monotonic() + _ALONE
        self.begun.set()


class Pacer:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._served: dict[_Place, float] = {}
        self._last: _Place | None = None

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Work done inside gives way to cheaper requests, and may raise BusyError."""
        me, deadline = _Place(), math.inf

        def charge(work: float) -> None:
            nonlocal deadline
            deadline = min(deadline, time.monotonic() + _DEADLINE)
            with self._changed:
                before = self._served[me]
                self._served[me] = served = before + work
                crowded = sum(other >= _COSTLY for other in self._served.values()) > _MOST_COSTLY
                if (crowded and before < _COSTLY <= served) or time.monotonic() > deadline:
                    raise BusyError
                self._changed.notify_all()
                self._changed.wait_for(
                    lambda: served <= min(self._served.values()) + _HEAD_START, _LONGEST_PAUSE
                )

        with self._changed:
            ahead, self._last = self._last, me
        me.follow(ahead)
        with self._changed:
            self._served[me] = 0.0
        token = on_work.set(charge)
        try:
            yield
        finally:
            on_work.reset(token)
            me.ended.set()
            with self._changed:
                del self._served[me]
                self._changed.notify_all()

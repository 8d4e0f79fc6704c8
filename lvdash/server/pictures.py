"""First pictures for those links that can have one cheaply. The live page does without, only later."""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from lvdash.scenario.errors import InputError
from lvdash.server.pacing import BusyError, Pacer
from lvdash.solvers.budget import on_work
from lvdash.ui.first_picture import Picture, first_picture

_MOST_WORK = 120_000
"""A twelfth of what a run may take, and enough for nearly every preset."""
_PATIENCE = 1.0
"""Seconds for which a page is held back on a busy server."""
_MOST_AT_ONCE = 4
"""Of a worker's 16 threads. The rest stay free for those whose page is live."""
_LONGEST = 300_000
"""Characters. Compressed, that is about half a second on a slow line."""
_MOST_KEPT = 32

_Key = tuple[str, bool]


class _TooCostlyError(Exception):
    """Not BudgetSpent, which the solvers would answer with a run that is cut short."""


@contextmanager
def _rationed() -> Iterator[None]:
    """Inside a turn: ends the work when it is too much or too late, and tells the pacer of it as before."""
    pace, left, deadline = on_work.get(), float(_MOST_WORK), time.monotonic() + _PATIENCE

    def charge(work: float) -> None:
        nonlocal left
        left -= work
        if left < 0:
            raise _TooCostlyError
        if time.monotonic() > deadline:
            raise BusyError
        if pace:
            pace(work)

    token = on_work.set(charge)
    try:
        yield
    finally:
        on_work.reset(token)


class Pictures:
    """A class that opens one link pays once, for its picture or for finding that it has none."""

    def __init__(self, pacer: Pacer) -> None:
        self._pacer = pacer
        self._kept: OrderedDict[_Key, Future[Picture | None]] = OrderedDict()
        self._keeping = threading.Lock()
        self._places = threading.Semaphore(_MOST_AT_ONCE)

    def of(self, query: str, phone: bool) -> Picture | None:
        key = query, phone
        with self._keeping:
            is_new = key not in self._kept
            if is_new and not self._places.acquire(blocking=False):
                return None
            picture = self._kept.setdefault(key, Future())
            self._kept.move_to_end(key)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        if is_new:
            try:
                picture.set_result(self._draw(key))
            finally:
                self._places.release()
        try:
            return picture.result(_PATIENCE)
        except TimeoutError:
            return None

    def _draw(self, key: _Key) -> Picture | None:
        try:
            with self._pacer.turn(), _rationed():
                picture = first_picture(*key)
            return picture if len(picture.markup) <= _LONGEST else None
        except (InputError, _TooCostlyError):
            pass
        except BusyError:  # no fault of the link's, so the next visitor tries again
            with self._keeping:
                self._kept.pop(key, None)
        except Exception:  # the page must open all the same
            logging.getLogger(__name__).exception("A first picture could not be drawn.")
        return None

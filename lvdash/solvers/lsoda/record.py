"""Recovering the steps that LSODA accepted from the calls it makes to the rate function.

LSODA opens every step with a call at the step's end time, and makes any further calls for that step at the same
time. After a rejected step it tries an earlier time. So the first call at a new time belongs to an accepted step
exactly if the next new time is later still. The state in that call is the predicted one, which is within a few
tolerances of the corrected one.
"""

import struct

import numpy as np

from lvdash.solvers.lsoda.steps import Steps


class Record:
    """The rate function appends `pack(t, *z, *slope)` to `calls` for each call at a new time.

    Packed bytes are quicker to keep and to read back than lists of floats.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        self.calls: list[bytes] = []
        self.pack = struct.Struct(f"{2 * width + 1}d").pack

    def take_accepted(self, after: float) -> Steps:
        """The steps later than `after` that are known to be accepted. The last call stays, as it is undecided."""
        width = self._width
        table = np.frombuffer(b"".join(self.calls)).reshape(-1, 2 * width + 1)
        del self.calls[:-1]
        table = table[:-1][table[1:, 0] > table[:-1, 0]]
        latest_before = np.maximum.accumulate(np.append(after, table[:-1, 0]))[: len(table)]
        table = table[table[:, 0] > latest_before]
        return Steps(table[:, 0], table[:, 1 : width + 1], table[:, width + 1 :])

"""Orbits whose swings never stop growing: heteroclinic cycles, and spirals out to infinity."""

import numpy as np

from lvdash.models.types import Array

_KEPT = 8
_DEEP = 6.0
"""A trough counts once ln x has fallen this far below the peak before it, and risen as far again."""


class Excursions:
    """Each species' latest deep troughs and the peaks between them, in ln x."""

    def __init__(self, logs: Array) -> None:
        self.troughs: list[list[float]] = [[] for _ in logs]
        self.peaks: list[list[float]] = [[] for _ in logs]
        self._extreme = logs.tolist()
        self._falling = [False] * len(logs)

    def add(self, logs: Array) -> None:
        for i in np.flatnonzero(np.isfinite(logs[0])).tolist():
            column = np.maximum(logs[:, i], -1e300)
            rising = np.diff(column) > 0
            for value in column[np.append(np.flatnonzero(rising[1:] != rising[:-1]) + 1, -1)].tolist():
                gain = (self._extreme[i] - value) * (1 if self._falling[i] else -1)
                if gain > 0:
                    self._extreme[i] = value
                elif gain < -_DEEP:
                    record = self.troughs[i] if self._falling[i] else self.peaks[i]
                    record[:] = [*record[1 - _KEPT :], self._extreme[i]]
                    self._extreme[i], self._falling[i] = value, not self._falling[i]

    def heteroclinic(self) -> bool:
        """Two or more species sink ever faster towards zero and return, while their peaks have levelled off."""
        sinking = 0
        for troughs, peaks in zip(self.troughs, self.peaks, strict=True):
            if len(troughs) >= 4 and troughs[-1] < peaks[-1] - 60:
                drops = -np.diff(troughs[-4:])
                if abs(peaks[-1] - peaks[-2]) > 0.01:
                    return False
                sinking += bool(drops[0] > 1e-3 and (drops[1:] > 0.9999 * drops[:-1]).all())
        return sinking >= 2

    def spiralling_out(self) -> bool:
        """Some species' outbreaks have grown by ever larger amounts, many times over, with ever deeper troughs."""
        for troughs, peaks in zip(self.troughs, self.peaks, strict=True):
            if len(peaks) >= 3 and len(troughs) >= 2 and peaks[-1] - peaks[0] > np.log(10):
                rises = np.diff(np.exp(np.array(peaks) - peaks[-1]))
                if (rises > 0).all() and (np.diff(rises) > 0).all() and (np.diff(troughs) < 0).all():
                    return True
        return False

"""Array aliases shared by every layer."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Spectrum = NDArray[np.complex128]

Kernel = Callable[[float, list[float]], list[float]]
"""Rates on Python floats in the solver's coordinates: three times as fast as arrays for few species."""

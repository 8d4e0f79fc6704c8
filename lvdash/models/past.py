"""A delayed value that rates depend on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Past:
    source: int
    mean: float
    """The mean lag, above zero."""
    kernel: str = "fixed"
    shape: int | None = None
    """Of a gamma kernel."""
    targets: tuple[int, ...] = ()
    """In a community, the species that feel it. Typed equations say so themselves."""

    @property
    def span(self) -> float:
        """How far back a fixed or uniform kernel reaches."""
        return self.mean * (2 if self.kernel == "uniform" else 1)

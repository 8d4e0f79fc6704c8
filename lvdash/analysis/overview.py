"""What `lvdash analyze` reports: the equilibria, and the fate of the first start."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lvdash.analysis.equilibria import Equilibria, find_equilibria
from lvdash.analysis.fate import UNDETERMINED, Fate, find_fate
from lvdash.models.types import Array
from lvdash.scenario.caveats import Caveats, inherited, texts
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget

ANALYSIS_WORK = 5_000_000


@dataclass(frozen=True)
class Analysis:
    equilibria: Equilibria
    fate: Fate

    @property
    def caveats(self) -> Caveats:
        return inherited(self.equilibria.caveats, self.fate.caveats)

    def to_dict(self) -> dict[str, Any]:
        def listed(values: Array | None) -> list[float] | None:
            return None if values is None else (values + 0.0).tolist()

        fate = self.fate
        return {
            "equilibria": [
                {
                    "state": listed(point.state),
                    "eigenvalues": [[z.real + 0.0, z.imag + 0.0] for z in point.eigenvalues.tolist()],
                    "kind": point.kind,
                    "stability": point.stability,
                }
                for point in self.equilibria.points
            ],
            "orbit": {
                "kind": fate.kind,
                "period": fate.period,
                "mean": listed(fate.mean),
                "min": listed(fate.low),
                "max": listed(fate.high),
                "multiplier": fate.multiplier,
            },
            "lyapunov": fate.lyapunov,
            "lyapunov_error": fate.lyapunov_error,
            "notes": texts(self.caveats),
        }


def analyze(scenario: Scenario, fate: bool = True, budget: Budget | None = None) -> Analysis:
    budget = budget or Budget(ANALYSIS_WORK)
    equilibria = find_equilibria(scenario, np.array(scenario.starts), budget.share(0.4))
    return Analysis(equilibria, find_fate(scenario, equilibria, budget) if fate else UNDETERMINED)

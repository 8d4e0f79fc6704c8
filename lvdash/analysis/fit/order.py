"""Noticing that two series may have been given to the wrong species."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, fields

from lvdash.analysis.fit.misfit import Loss
from lvdash.analysis.fit.result import Fit, fit
from lvdash.data.matching import names_tell, swapped
from lvdash.scenario.caveats import Caveat, Caveats, inherited
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario

_BEYOND_DOUBT = 0.95
"""A fit that explains this share of every series has them in the right order, or the order does not matter."""
_FAR_BETTER = 0.5
"""Of the misfit."""


@dataclass(frozen=True, kw_only=True)
class BetterSwapped(Fit):
    other: Fit

    @property
    def caveats(self) -> Caveats:
        scenario = self.other.scenario
        assert scenario.data
        roles = zip(scenario.data.series, _roles(scenario), strict=False)
        text = (
            f"The other order fits far better, with a misfit of {rounded(self.other.rss)} against {rounded(self.rss)}: "
            f"{' and '.join(f'{quoted(series.name)} as {role}' for series, role in roles if series)}. Swap the two series."
        )
        return inherited([Caveat("fit", text)], super().caveats)


def _roles(scenario: Scenario) -> list[str]:
    """The model's own names, since the page names its species after the columns."""
    return [species.name for species in scenario.declaration.species]


def fit_in_doubt(
    scenario: Scenario,
    loss: Loss = "squares",
    fixed: Collection[str] = (),
    progress: Callable[[float], None] = lambda share: None,
) -> Fit:
    """Like `fit`. Where the names of two species' series say nothing, the other order is tried as well."""
    result, data = fit(scenario, loss, fixed, progress), scenario.data
    # A community treats its species alike.
    if not data or len(scenario.species) != 2 or not scenario.declaration.text:
        return result
    told = names_tell(scenario, [series.name for series in data.series[:2] if series], _roles(scenario))
    if told or all(share is None or share > _BEYOND_DOUBT for share in result.explained):
        return result
    try:
        other = fit(
            scenario.model_copy(update={"data": swapped(data)}), loss, fixed, lambda share: progress(0.95)
        )
    except InputError:
        return result
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    return BetterSwapped(**own, other=other) if other.rss < _FAR_BETTER * result.rss else result

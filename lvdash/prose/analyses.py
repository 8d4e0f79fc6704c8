"""The text of the Analyse view."""

import numpy as np
from markupsafe import Markup

from lvdash.analysis.bifurcations.regimes import Regimes
from lvdash.analysis.bifurcations.sweep import Sweep
from lvdash.analysis.equilibria import Equilibrium
from lvdash.analysis.equilibria.stability import ON_A_SWITCH
from lvdash.analysis.fate import Fate
from lvdash.prose.markup import join, paragraphs, table, tag
from lvdash.prose.numbers import eigenvalues_text, fate_rows
from lvdash.scenario.caveats import texts
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario

_MOST_IN_JACOBIAN = 8
_EVIDENCE = {
    "equilibrium": "The orbit comes to rest.",
    "closed orbit": "The orbit returns exactly to its start, and so do its neighbours. A disturbance moves it to another orbit for good.",
    "limit cycle": "The orbit approaches one repeating loop. Each turn multiplies a disturbance by the Floquet multiplier.",
    "quasi-periodic": "Rhythms with no common period: the section fills a smooth curve, and nearby orbits stay near.",
    "heteroclinic": "The orbit passes from one saddle to the next, staying longer each time. Rare species sink ever closer to zero.",
    "chaotic": "Nearby orbits part exponentially, at the rate of the Lyapunov exponent. A very long transient can look the same.",
    "unbounded": "A population, or the size of its outbreaks, grows without limit.",
    "undetermined": "No kind of behaviour could be confirmed with the work allowed. It may be settling very slowly.",
}
_MEANINGS = {
    "transcritical": "two branches cross and swap stability",
    "fold": "two equilibria meet and vanish",
    "hopf": "swings start or stop growing",
    "period-doubling": "generations start to alternate",
    "neimark-sacker": "a closed curve is born or lost",
}


def linearisation_report(scenario: Scenario, point: Equilibrium) -> Markup:
    facts = [f"Eigenvalues {eigenvalues_text(point.eigenvalues)}: {point.description}."]
    if 0 < point.eigenvalues.size < len(point.state) and not scenario.pasts:
        along = "along the switch" if point.kind == ON_A_SWITCH else "within the conserved totals"
        facts.append(f"These are the eigenvalues of the motion {along}.")
    elif scenario.pasts:
        facts.append(
            "These are the leading roots of the delayed system. The Jacobian shown ignores the delays and does not decide stability."
        )
    elif len(point.state) == 2 and point.eigenvalues.size:
        with np.errstate(over="ignore"):
            trace, determinant = np.trace(point.jacobian), np.linalg.det(point.jacobian)
        facts.append(f"Trace {rounded(trace, 4)}, determinant {rounded(determinant, 4)}.")
    matrix = Markup()
    if len(point.state) <= _MOST_IN_JACOBIAN and point.eigenvalues.size:
        tiny = 1e-13 * np.abs(point.jacobian).max()
        rows = (
            tag("tr", *(tag("td", rounded(v if abs(v) > tiny else 0, 4)) for v in row))
            for row in point.jacobian
        )
        matrix = tag("div", tag("i", "J"), " = ", tag("table", *rows, aria_label="Jacobian"), class_="jacobian")
    return tag("div", matrix, tag("div", paragraphs(facts)), class_="linearisation")


def fate_report(scenario: Scenario, fate: Fate) -> Markup:
    evidence = (
        "Noisy runs have no single fate. Remove the noise to see the one beneath."
        if scenario.is_noisy
        else "Runs of individuals have no single fate. Remove individuals to see that of the smooth equations."
        if scenario.individuals
        else _EVIDENCE[fate.kind]
    )
    return (
        paragraphs([evidence])
        + table("The first orbit", (), fate_rows(scenario, fate))
        + paragraphs(texts(fate.caveats), "aside")
    )


def sweep_report(result: Sweep) -> Markup:
    rows = [
        (mark.kind.title() if mark.kind[0] in "hn" else mark.kind, rounded(mark.value, 7), _MEANINGS[mark.kind])
        for mark in result.bifurcations
    ]
    found = (
        table("Bifurcations", ("Kind", result.parameter.label, "What happens"), rows)
        if rows
        else paragraphs(["No equilibrium changes its stability in this range."])
    )
    return join([found, paragraphs(["Click the diagram to set the slider.", *texts(result.caveats)], "aside")])


def regimes_report(result: Regimes) -> Markup:
    shares = np.bincount(result.codes.ravel()) / result.codes.size
    rows = [
        (outcome, f"{rounded(100 * share, 2)}%") for outcome, share in zip(result.outcomes, shares, strict=True)
    ]
    return paragraphs(["Click the map to set both sliders.", *texts(result.caveats)], "aside") + tag(
        "details",
        tag("summary", "Outcomes as a table"),
        table("Outcomes", ("Outcome", "Share of the map"), rows),
    )

"""The kinds of long work. Each gives the side panel's figures, text and CSV."""

from typing import Any

from lvdash.analysis.bifurcations.parameters import find_parameter
from lvdash.analysis.bifurcations.regimes import regime_map
from lvdash.analysis.bifurcations.sweep import Progress, sweep
from lvdash.analysis.fit.order import fit_in_doubt
from lvdash.analysis.overview import ANALYSIS_WORK, analyze
from lvdash.export import analyses as tables
from lvdash.figures import diagrams
from lvdash.figures.observations import residual_figure
from lvdash.figures.view import SIDE_A, SIDE_B, Window
from lvdash.prose import analyses as prose
from lvdash.prose.fits import fit_report
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.solvers.budget import Budget
from lvdash.ui.job import Job


def _fate(job: Job, scenario: Scenario, progress: Progress) -> dict[str, Any]:
    fate = analyze(scenario, budget=Budget(ANALYSIS_WORK, progress=progress)).fate
    figures = {SIDE_A: diagrams.section(scenario, fate.section, job.species, job.look)} if fate.section else {}
    return {
        "figures": figures,
        "markup": prose.fate_report(scenario, fate),
        "csv": tables.fate_csv(scenario, fate),
    }


def _bifurcation(job: Job, scenario: Scenario, progress: Progress) -> dict[str, Any]:
    (span,), (species,) = job.spans, job.species
    result = sweep(scenario, find_parameter(scenario, span.path), span.low, span.high, progress)
    figure = diagrams.bifurcation(scenario, result, species, job.look)
    return {
        "figures": {SIDE_A: figure},
        "markup": prose.sweep_report(result),
        "csv": tables.sweep_csv(scenario, result),
    }


def _regimes(job: Job, scenario: Scenario, progress: Progress) -> dict[str, Any]:
    across, up = job.spans
    parameters = find_parameter(scenario, across.path), find_parameter(scenario, up.path)
    result = regime_map(scenario, parameters, ((across.low, across.high), (up.low, up.high)), progress=progress)
    figure = diagrams.regimes(result, job.look)
    return {
        "figures": {SIDE_A: figure},
        "markup": prose.regimes_report(result),
        "csv": tables.regimes_csv(result),
    }


def _fit(job: Job, scenario: Scenario, progress: Progress) -> dict[str, Any]:
    result = fit_in_doubt(scenario, job.loss, job.fixed, progress)
    name = "; ".join(scenario.equations) or scenario.declaration.name
    return {
        "figures": {
            SIDE_B: residual_figure(
                scenario, result.target, result.residuals, job.look, Window(), "Residuals of the fit"
            )
        },
        "markup": fit_report(result),
        "csv": tables.fit_csv(result),
        "entry": {"model": name, "free": len(result.estimates), "aic": result.aic, "checksum": job.checksum},
    }


_TASKS = {"fit": _fit, "fate": _fate, "bifurcation": _bifurcation, "regimes": _regimes}


def perform(job: Job, progress: Progress) -> dict[str, Any]:
    return _TASKS[job.kind](job, read_scenario(job.scenario), progress)

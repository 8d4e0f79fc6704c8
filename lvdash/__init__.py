"""Lotka-Volterra population dynamics. The functions here mirror the commands."""

from lvdash.api import InputError, Scenario, analyze, load, simulate, sweep

__all__ = ["InputError", "Scenario", "analyze", "load", "simulate", "sweep"]
__version__ = "0.1.0"

"""Lotka-Volterra population dynamics. The functions here mirror the commands."""

from lvdash.api import InputError, Scenario, analyze, fit, load, read_table, simulate, sweep

__all__ = ["InputError", "Scenario", "analyze", "fit", "load", "read_table", "simulate", "sweep"]
__version__ = "0.1.0"

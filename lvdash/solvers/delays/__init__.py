"""Rates that depend on the past: looked up in the run's history, or carried by a linear chain."""

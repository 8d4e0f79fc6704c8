"""Fitting a continuous model to observations, with no starting guess."""

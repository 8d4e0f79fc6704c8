"""Equilibria, nullclines and the fates of orbits, as plain data."""

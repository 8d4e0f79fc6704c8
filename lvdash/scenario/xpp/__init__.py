"""XPPAUT files, translated into scenarios with typed equations.

Bytes become `lines`, those become `declarations` with `options` and `formulas`, and `translation` writes them
out. Where XPPAUT's manual and XPPAUT 6.11 differ, the program counts.
"""

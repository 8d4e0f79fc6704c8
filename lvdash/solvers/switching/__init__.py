"""Following rates that jump.

Within a leg every switch keeps its side, so the rates are smooth. `sides` chooses the sides at the leg's start,
`sliding` gives the motion along a switch that pushes from both, and `crossings` ends the leg where one changes.
"""

"""The figure dicts of `theme.figure` as SVG, laid out as Plotly would, without Plotly or a browser."""

from lvdash.figures.svg.fixed import to_svg
from lvdash.figures.svg.fluid import recolouring, to_html

__all__ = ["recolouring", "to_html", "to_svg"]

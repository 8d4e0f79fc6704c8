"""The HTML document: its first picture, and what it makes the browser fetch, in which order."""

from collections.abc import Iterator
from functools import cached_property
from importlib.resources import files
from pathlib import Path

import plotly
from dash import Dash
from dash.fingerprint import build_fingerprint
from flask import request
from markupsafe import Markup

from lvdash.figures.theme import FONT
from lvdash.server.pictures import Pictures
from lvdash.server.routes import pacer
from lvdash.ui.first_picture import Picture
from lvdash.ui.folders import assets_folder

MODULES = "preview"
"""The folder in assets/ whose ES modules are imported by others, and so get no script tag."""
_UNUSED = ("/dash/deps/polyfill@", "/dash/dcc/", "/dash/dash_table/")
"""Dash adds these to every page. The polyfill is for browsers far older than the styles allow."""
_BEFORE_PAINT = "/first-picture.js"
_PLOTLY = "package_data/plotly.min.js"


_NO_PICTURE = Picture(Markup(), flags=(), projector=False, scheme="")


class Site(Dash):
    @cached_property
    def _pictures(self) -> Pictures:
        return Pictures(pacer)

    def _picture(self) -> Picture:
        # Browsers on phones say "Mobi". A wrong guess costs only the spacing of the arrows.
        phone = "Mobi" in request.user_agent.string
        return self._pictures.of(request.query_string.decode(errors="replace"), phone) or _NO_PICTURE

    def _plotly_script(self) -> str:
        """Last and `async`: it takes the bandwidth that is left, and holds up no other script."""
        modified = int(Path(str(files(plotly) / _PLOTLY)).stat().st_mtime)
        path = build_fingerprint(_PLOTLY, plotly.__version__, modified)
        address = f"{self.config.requests_pathname_prefix}_dash-component-suites/plotly/{path}"
        return f'<script id="plotly" src="{address}" async></script>'

    def _module_links(self) -> Iterator[str]:
        """An import names no version, so the browser asks each time whether its copy still holds."""
        for module in sorted((assets_folder() / MODULES).rglob("*.mjs")):
            address = self.get_asset_url(module.relative_to(assets_folder()).as_posix())
            yield f'<link rel="modulepreload" href="{address}">'

    def interpolate_index(
        self,
        metas: str = "",
        title: str = "",
        css: str = "",
        config: str = "",
        scripts: str = "",
        app_entry: str = "",
        favicon: str = "",
        renderer: str = "",
    ) -> str:
        used = [tag for tag in scripts.splitlines() if not any(part in tag for part in _UNUSED)]
        early = [tag for tag in used if _BEFORE_PAINT in tag]
        late = [*(tag for tag in used if tag not in early), *self._module_links(), self._plotly_script()]
        picture = self._picture()
        looks = ["pictured"] * bool(picture.markup) + ["projector"] * picture.projector
        # The picture repeats the live page's ids. It comes second, so that scripts find the live ones.
        return f"""<!DOCTYPE html>
<html lang="en" class="{" ".join(looks)}" data-scheme="{picture.scheme}">
<head>{metas}<title>{title}</title><link rel="icon" href="{self.get_asset_url("icon.svg")}">
{css}{"".join(early)}</head>
<body class="{" ".join(picture.flags)}" style="font-family: {FONT}">
<noscript>lvdash needs JavaScript to change its figures.</noscript>
{app_entry}{picture.markup}
{config}{"".join(late)}{renderer}
</body>
</html>
"""

"""The HTML document: what it makes the browser fetch, and in which order."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import plotly
from dash import Dash
from dash.fingerprint import build_fingerprint

from lvdash.ui.folders import assets_folder

MODULES = "preview"
"""The folder in assets/ whose ES modules are imported by others, and so get no script tag."""
_UNUSED = ("/dash/deps/polyfill@", "/dash/dcc/", "/dash/dash_table/")
"""Dash adds these to every page. The polyfill is for browsers far older than the styles allow."""
_PLOTLY = "package_data/plotly.min.js"


class Site(Dash):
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
        late = "\n".join([*used, *self._module_links(), self._plotly_script()])
        return f"""<!DOCTYPE html>
<html lang="en">
<head>{metas}<title>{title}</title><link rel="icon" href="{self.get_asset_url("icon.svg")}">{css}</head>
<body>
<noscript>lvdash needs JavaScript to draw its figures.</noscript>
{app_entry}{config}{late}{renderer}
</body>
</html>
"""

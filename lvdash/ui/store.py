"""A value that callbacks can watch. `dcc.Store` would do, but comes with 80 kB of controls that the page lacks."""

from typing import Any

from dash.development.base_component import Component


class Store(Component):
    """assets/store.js is its other half."""

    _namespace = "lvdash_components"
    _type = "Store"

    def __init__(self, id: str, data: Any = None) -> None:
        self._prop_names = ["id", "data"]
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(id=id, data=data)  # type: ignore[no-untyped-call]

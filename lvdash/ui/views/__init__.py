"""The views that fill the side panel. Each declares a `PANEL`, and has one line in `ui/registry.py`."""

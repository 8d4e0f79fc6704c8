"""The views that fill the side panel. Each declares a `VIEW`, and has one line in `ui/registry.py`."""

"""The one validated description of a run, its file and link forms, and the limits on it."""

"""Hosting the page: the app, its routes and static files, pacing, and background jobs."""

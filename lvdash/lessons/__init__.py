"""Lessons as data files, and checking answers against the solver. docs/teaching.md has the format."""

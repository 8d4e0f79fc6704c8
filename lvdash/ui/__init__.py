"""The page. docs/architecture.md follows one change from a control to the figures."""

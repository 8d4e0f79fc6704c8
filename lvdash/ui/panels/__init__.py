"""One module a panel: its layout beside its actions."""

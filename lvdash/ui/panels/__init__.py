"""The parts that every view shares. Each has its layout beside its actions, and declares a `PANEL`."""

"""The typed language: text to trees, their derivatives, and compiling them. It knows no model."""

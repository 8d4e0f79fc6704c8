"""How equilibria and attractors change with one or two parameters."""

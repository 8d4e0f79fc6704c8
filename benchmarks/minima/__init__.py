"""Whether fits reach the least misfit that a slow search of another kind can find."""

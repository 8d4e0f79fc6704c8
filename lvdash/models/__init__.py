"""What a model is: declarations, the parser of equations, and the rates derived from them."""

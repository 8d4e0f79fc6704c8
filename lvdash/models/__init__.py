"""What a model is: declarations, the catalogue, and the rates derived from them."""

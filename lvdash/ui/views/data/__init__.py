"""The Data view: observations over the model, uploads, and fits."""

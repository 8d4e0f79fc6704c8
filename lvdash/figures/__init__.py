"""Results as Plotly figures. They are plain dicts: `go.Figure` would take longer than the solver."""

"""One self-contained HTML file of the results. It imports no Qt."""

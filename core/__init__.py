"""The document, the solver, studies and file exchange. Nothing here imports Qt."""

"""The inspector: a form for whatever is selected, built from the schema."""

"""Parts lists: a row for each part, with its failure and repair data."""

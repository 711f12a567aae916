"""Showing, pivoting, copying and exporting result tables."""

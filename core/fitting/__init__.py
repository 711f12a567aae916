"""Fitting life distributions to failure and survival times."""

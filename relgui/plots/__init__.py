"""Figures as plain data, and the widgets and pictures that draw them."""

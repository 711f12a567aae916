"""A grid of all parts and blocks, for quick editing."""

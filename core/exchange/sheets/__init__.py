"""Tables as people save them, for the readers of parts lists and of life data."""

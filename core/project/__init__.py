"""The project: an immutable document, its values, its edits and its file."""

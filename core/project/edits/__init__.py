"""Edits: pure functions from a project to a new one that shares what did not change. They raise `Refusal`."""

from core.project.edits.items import change_kind, remove_items, replace_item
from core.project.edits.names import free_name
from core.project.edits.renames import rename_item, rename_model, rename_parameter, rename_part, rename_study
from core.project.edits.sections import add_model, drop, duplicate_model, new_model, put, remove_model

__all__ = [
    "add_model",
    "change_kind",
    "drop",
    "duplicate_model",
    "free_name",
    "new_model",
    "put",
    "remove_items",
    "remove_model",
    "rename_item",
    "rename_model",
    "rename_parameter",
    "rename_part",
    "rename_study",
    "replace_item",
]

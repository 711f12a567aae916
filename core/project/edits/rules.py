"""What no gesture may bring about. A fault that was there before is left to the list of problems."""

from core.errors import Refusal, quoted
from core.project.document import Project
from core.project.edits.rewrite import with_model
from core.project.models import BaseGroup, Block, Model, Repeat, Series, Standby, SubModel
from core.project.tree import MAX_DEPTH, descend, nodes_of, roots


def models_used(project: Project, model: Model) -> list[str]:
    """The models that stand in it as sub-models, however deep."""
    found: dict[str, None] = {}
    waiting = [model]
    while waiting:
        for node in nodes_of(waiting.pop()):
            if isinstance(node, SubModel) and node.model in project.models and node.model not in found:
                found[node.model] = None
                waiting.append(project.models[node.model])
    return list(found)


def _faults(project: Project, name: str, model: Model) -> list[str]:
    faults, depth, level = [], 0, list(roots(model))
    repeated, named, has_sub_models = set(), [], False
    while level:
        groups = [node for node in level if isinstance(node, BaseGroup)]
        for node in level:
            if type(node) is Repeat:
                repeated.add(node.of)
            has_sub_models |= type(node) is SubModel
        for group in groups:
            if group.name:
                named.append(group)
            if isinstance(group, Standby):
                members = (inner for i in group.items for inner in (i.items if isinstance(i, Series) else (i,)))
                faults += [
                    "a standby group holds only blocks, and series of blocks" for m in members if type(m) is not Block
                ]
        depth += bool(groups)
        level = [item for group in groups for item in group.items]
    if depth > MAX_DEPTH:
        faults.append(f"groups may be nested at most {MAX_DEPTH} deep")
    for group in named:
        if group.name in repeated and any(isinstance(n, Repeat) and n.of == group.name for n in descend(group)):
            faults.append(f"the group {quoted(group.name)} cannot be repeated inside itself")
    if has_sub_models and name in models_used(project, model):
        faults.append(f"the model {quoted(name)} would contain itself")
    return faults


def checked_edit(project: Project, name: str, model: Model) -> Project:
    """The project with the edited model, unless that has a new fault."""
    if after := _faults(project, name, model):
        before = _faults(project, name, project.models[name])
        for fault in dict.fromkeys(after):
            if after.count(fault) > before.count(fault):
                raise Refusal(fault)
    return with_model(project, name, model)

"""The choices for fields that name something else in the project."""

from core.project.models import TERMINALS, Junction, Markov, Network, Repeat
from core.project.tree import nodes_of
from relgui.session import Session
from relgui.widgets.entries import Options

FIELDS = ("model", "of", "source", "target", "initial")


def options(session: Session, field: str) -> Options:
    model = session.model
    if field == "model" or model is None:
        names = [name for name in session.project.models if name != session.model_name]
    elif isinstance(model, Markov):
        names = [state.name for state in model.states]
    elif field != "of" and isinstance(model, Network):
        names = [TERMINALS[0], *(item.name for item in model.items), TERMINALS[1]]
    else:
        names = [node.name for node in nodes_of(model) if not isinstance(node, Repeat | Junction)]
    listed = [(name, name) for name in names if name]
    return [(None, "The first state"), *listed] if field == "initial" else listed

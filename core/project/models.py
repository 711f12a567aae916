"""Parts, and the three kinds of model: block diagram, network and state diagram."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from core.project.fields import (
    AMOUNT,
    POSITIVE_TIME,
    PROBABILITY,
    RATE,
    TIME,
    WHOLE,
    Identified,
    Record,
    Value,
    about,
)
from core.project.laws import Law

Point = tuple[float, float]
Count = Annotated[Value | None, WHOLE, about("Count", "Identical, independent units, as if each were listed")]
Notes = Annotated[str, about("Notes")]
WhileDown = Literal["run", "no_failures", "freeze"]


class ProofTest(Record):
    interval: Annotated[Value, POSITIVE_TIME, about("Interval")]
    first: Annotated[Value | None, TIME, about("First test", "By default, after one interval")] = None


class Part(Record):
    """Failure and repair data. A block has the same fields, and those that it gives override its part's."""

    life: Annotated[Law | None, about("Life", "Time to failure while running")] = None
    repair: Annotated[Law | None, about("Repair", "Without one it is never repaired")] = None
    standby_life: Annotated[
        Law | None, about("Standby life", "Time to failure while waiting as a spare; without one it is a cold spare")
    ] = None
    start_failure: Annotated[
        Value | None, PROBABILITY, about("Start failure", "Probability that it fails when switched in")
    ] = None
    delay: Annotated[Law | None, about("Delay", "Passes before it joins the repair queue, and uses no crew")] = None
    test: Annotated[ProofTest | None, about("Periodic test", "Failures stay hidden until the next test")] = None
    cost: Annotated[Value | None, AMOUNT, about("Cost", "Of one unit")] = None
    weight: Annotated[Value | None, AMOUNT, about("Weight", "Or any second resource, of one unit")] = None
    notes: Notes = ""


class Placed(Identified):
    at: Point | None = None  # in a network or a state diagram; without it, the editor finds a place


class Block(Part, Placed):
    type: Literal["block"] = "block"
    name: str
    part: Annotated[str | None, about("Part", "Shared data from the list of parts")] = None
    count: Count = None


class SubModel(Placed):
    """An independent copy of another model."""

    type: Literal["model"] = "model"
    name: str
    model: Annotated[str, about("Model")]
    count: Count = None
    notes: Notes = ""


class Repeat(Placed):
    """The same physical item, drawn again. It needs a name of its own only in a network, for the wires."""

    type: Literal["repeat"] = "repeat"
    name: str = ""
    of: Annotated[str, about("Same as")]


class CommonCause(Record):
    rate: Annotated[
        Value | tuple[Value, ...] | None, RATE, about("Shock rate", "One rate, or a list by the number of failed units")
    ] = None
    beta: Annotated[
        Value | None, PROBABILITY, about("Beta", "The share of a unit's failure rate that takes all units at once")
    ] = None
    restore: Annotated[Law | None, about("Restore after a shock", "Otherwise the group's, or unit by unit")] = None


class BaseGroup(Placed):
    name: str = ""
    items: tuple["Node", ...] = ()
    crews: Annotated[Value | None, WHOLE, about("Repair crews", "At most this many units are repaired at once")] = None
    restore: Annotated[
        Law | None, about("Restore", "When the group goes down it stops, and after this time all of it is as new")
    ] = None
    common_cause: Annotated[CommonCause | None, about("Common cause", "A shock that takes the whole group down")] = None
    notes: Notes = ""


Load = Annotated[
    tuple[Value, ...] | None, AMOUNT, about("Load factors", "Multiply the survivors' hazard at 0, 1, 2… failed units")
]


class Series(BaseGroup):
    type: Literal["series"] = "series"


class Parallel(BaseGroup):
    type: Literal["parallel"] = "parallel"
    load: Load = None


class KOfN(BaseGroup):
    type: Literal["k_of_n"] = "k_of_n"
    k: Annotated[Value, WHOLE, about("Must work (k)")]
    load: Load = None


class Standby(BaseGroup):
    type: Literal["standby"] = "standby"
    k: Annotated[Value, WHOLE, about("Running (k)", "This many items run, and the others wait")] = 1
    switch_failure: Annotated[
        Value, PROBABILITY, about("Switch failure", "Probability that an attempt to switch in a spare fails")
    ] = 0
    switch_life: Annotated[Law | None, about("Switch life", "After it, every attempt to switch fails")] = None
    priority: Annotated[StrictBool, about("Priority", "A repaired item displaces one that is listed after it")] = False


class Junction(Placed):
    """A point of a network that cannot fail."""

    type: Literal["junction"] = "junction"
    name: str
    k: Annotated[Value, WHOLE, about("Inputs needed (k)")] = 1


Group = Series | Parallel | KOfN | Standby
Node = Annotated[Block | SubModel | Repeat | Group, Field(discriminator="type")]
NetworkItem = Annotated[Block | SubModel | Repeat | Group | Junction, Field(discriminator="type")]


class Link(Identified):
    source: Annotated[str, about("From", key="from")]
    target: Annotated[str, about("To", key="to")]


class Wire(Link):
    both_ways: Annotated[StrictBool, about("Both ways")] = False


class State(Placed):
    name: str
    up: Annotated[StrictBool, about("System is up")]
    notes: Notes = ""


class Transition(Link):
    rate: Annotated[Value | None, RATE, about("Rate")] = None
    time: Annotated[Law | None, about("Time", "A general time, in place of a rate")] = None
    repair: Annotated[StrictBool, about("Is a repair", "Reliability and MTTF leave repairs out")] = False


class BaseModelRecord(Record):
    notes: Notes = ""
    cost: Annotated[Value, AMOUNT, about("Cost", "Added to the cost of its blocks")] = 0


class Diagram(BaseModelRecord):
    kind: Literal["diagram"] = "diagram"
    while_down: Annotated[WhileDown, about("While down", "What goes on while the system is down")] = "run"
    structure: Node


class Network(BaseModelRecord):
    kind: Literal["network"] = "network"
    in_at: Point | None = None
    out_at: Point | None = None
    items: tuple[NetworkItem, ...] = ()
    wires: tuple[Wire, ...] = ()


class Markov(BaseModelRecord):
    kind: Literal["markov"] = "markov"
    initial: Annotated[str | None, about("Initial state", "By default, the first")] = None
    states: tuple[State, ...] = ()
    transitions: tuple[Transition, ...] = ()


Model = Annotated[Diagram | Network | Markov, Field(discriminator="kind")]
TERMINALS = ("in", "out")

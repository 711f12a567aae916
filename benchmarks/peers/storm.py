"""Storm. Parsing the program is left out of the job; building its chain is part of it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import stormpy
from stormpy import environments

from benchmarks.systems import Data


def _program(blocks: list[Data]) -> str:
    """One crew, first come first served: q0 is the unit under repair, q1 the next, and 0 stands for none."""
    places = range(len(blocks))
    lines = ["ctmc", "module queue", *(f"{name}: [0..{len(blocks)}];" for name in ["down", *(f"q{i}" for i in places)])]
    moves_up = " & ".join(f"(q{i}' = {f'q{i + 1}' if i + 1 in places else 0})" for i in places)
    for unit, block in enumerate(blocks, 1):
        works = " & ".join(f"q{i} != {unit}" for i in places)
        joins = " & ".join(f"(q{i}' = down = {i} ? {unit} : q{i})" for i in places)
        lines.append(f"<> {works} -> {block['life']['rate']!r}: {joins} & (down' = down + 1);")
        lines.append(f"<> q0 = {unit} -> {block['repair']['rate']!r}: {moves_up} & (down' = down - 1);")
    return "\n".join([*lines, "endmodule"])


def unavailability(group: Data) -> list[Callable[[], float]]:
    """By its default, sound solver, and by plain Gauss-Seidel.

    Both stop at 1e-6, whatever precision stormpy 2.0 is given, so Storm has the easier job.
    """
    blocks, k = group["items"], group["k"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "queue.prism")).write_text(_program(blocks))
        program = stormpy.parse_prism_program(path)
    questions = stormpy.parse_properties(f"S=? [down > {len(blocks) - k}]", program)
    sound, plain = environments.sound(), stormpy.Environment()
    plain.solver().set_linear_equation_solver_type(environments.EquationSolverType.NATIVE)
    plain.solver().native().method = environments.NativeLinearEquationSolverMethod.GAUSS_SEIDEL

    def solve(environment: Any) -> float:
        chain = stormpy.build_model(program, questions)
        return float(stormpy.model_checking(chain, questions[0], only_initial_states=True, environment=environment)[0])

    return [partial(solve, sound), partial(solve, plain)]

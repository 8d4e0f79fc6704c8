"""Expression trees as a flat list of register operations, which a browser can follow without compiling any text.

The registers hold time, the variables, the inputs, the constants, and then the result of each step in turn.
"""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from lvdash.equations import expression as ex
from lvdash.equations.expression import CONSTANTS, TIME, Node


class RegisterProgram(TypedDict):
    variables: int
    inputs: list[str]
    """Where the page finds each input's value."""
    constants: list[float]
    steps: list[list[str | int]]
    """Each an operation's name, then the registers of its arguments."""
    outputs: list[int]


def _as_computed(node: Node) -> Node:
    """The two rewritings of `compiling`, so that both round alike."""
    if node.op == "pow" and ex.equals(node.args[1], 2):
        return ex.apply("mul", node.args[0], node.args[0])
    if ex.is_one_minus_exp(node):
        return ex.apply("neg", ex.apply("expm1", *node.args[1].args))
    return node


def register_program(
    outputs: Sequence[Node], variables: Sequence[str], inputs: Mapping[str, str]
) -> RegisterProgram:
    """`inputs` gives, for a name in the trees, where the page finds its value."""
    rewrite, share = ex.rewriter(_as_computed), ex.sharer()
    outputs = [share(rewrite(tree)) for tree in outputs]
    nodes = ex.branches(outputs)
    used = [node.name for node in nodes if node.op == "name" and node.name in inputs]
    named = {name: register for register, name in enumerate([TIME, *variables, *used])}
    constants = [node for node in nodes if not node.args and node.name not in named]
    steps = [node for node in nodes if node.args]
    registers = {node: named[node.name] for node in nodes if node.op == "name" and node.name in named}
    registers |= {node: 1 + len(variables) + len(used) + k for k, node in enumerate([*constants, *steps])}
    return {
        "variables": len(variables),
        "inputs": [inputs[name] for name in used],
        "constants": [CONSTANTS.get(node.name, node.value) for node in constants],
        "steps": [[node.op, *(registers[arg] for arg in node.args)] for node in steps],
        "outputs": [registers[node] for node in outputs],
    }

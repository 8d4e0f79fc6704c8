"""Coverage-guided fuzzing of typed equations. Needs `pip install atheris`:

python -m tests.fuzz_parser -max_total_time=60 -timeout=5
"""

import sys

import atheris

with atheris.instrument_imports(include=["lvdash.equations", "lvdash.models", "lvdash.prose"]):
    from lvdash.equations.parser import parse, settle
    from lvdash.equations.tokens import EquationError
    from lvdash.models.derived import equation_dynamics, typed_pasts
    from lvdash.prose.mathml import typeset

import numpy as np

PIECES = [
    *"xyteaβπK_019.+-−*·/^()[]{},'=²₁ #√",
    "\ny' = ",
    "\nf = ",
    "f",
    "next ",
    "exp(",
    "max(",
    "ln(",
    "1e9",
    "(t)",
    "lambda",
    *(
        "if(",
        "step(",
        "mod(",
        "floor(",
        "sign(",
        "sin(",
        "pow(",
        "<",
        ">=",
        "==",
        " and ",
        " or ",
        "x(t-",
        "g(",
        "\ng(u, a) = ",
    ),
    *("\ndz <- ", "\ndydt(2) = ", "\nlist(c(", "\nx(n+1) = ", "\nx_{t+1} = ", ".*", ";", "%", "u"),
]


def try_text(data):
    text = "x' = " + "".join(
        PIECES[byte] if byte < len(PIECES) else chr(byte * 7) if byte > 240 else PIECES[byte % len(PIECES)]
        for byte in data
    )
    try:
        names, _ = settle(tuple(text.split("\n")), frozenset())
        equations = parse(tuple(text.split("\n")), names)
    except EquationError:
        return
    assert "<math" in typeset(equations)
    values = dict.fromkeys(equations.parameters, 0.5)
    dynamics = equation_dynamics(equations, values, (), typed_pasts(equations, values), False)
    assert dynamics.timing.calm >= 0
    assert (
        dynamics.locked([1.0] * len(dynamics.switches.surfaces) if dynamics.switches else ()).size
        == dynamics.size
    )
    if dynamics.landmarks:
        dynamics.landmarks.first_overlooked(np.array([0.0, 3.0]), np.ones((dynamics.size, 2)))
    assert dynamics.jacobian(0.0, np.ones(dynamics.size)).shape == (dynamics.size,) * 2
    # What was read once reads the same when its parameters have values.
    assert set(equations.parameters) == names


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_text)
    atheris.Fuzz()

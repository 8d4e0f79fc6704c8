"""An XPPAUT file as a scenario, with a note for all that is left out."""

import re

from lvdash.equations.expression import TIME
from lvdash.models.typed import TYPED_MODEL
from lvdash.scenario import limits
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.scenario.xpp.declarations import Declarations, leading_number, number_in, read_declarations
from lvdash.scenario.xpp.equations import Translator
from lvdash.scenario.xpp.lines import Line, decoded, read_lines
from lvdash.scenario.xpp.options import Options, listed
from lvdash.scenario.xpp.system import System

_TELLING_LINE = re.compile(
    r"^[ \t]*(?:\w[\w.\[\]]*[ \t]*(?:'|/dt|\(t(?:\+1)?\))[ \t]*=|(?:par\w*|p|init)[ \t]+\w+[ \t]*=|@ |done\b)",
    re.IGNORECASE | re.MULTILINE,
)


def looks_like_xpp(content: bytes) -> bool:
    """Whether it has a line that only an XPPAUT file would have, and does not start as JSON does."""
    text = decoded(content).replace("\r", "\n")
    return not text.lstrip().startswith(("{", "[")) and bool(_TELLING_LINE.search(text))


def from_xpp(content: bytes) -> Scenario:
    """Raises InputError."""
    if len(content) > limits.MAX_SCENARIO_BYTES:
        raise InputError(f"The XPPAUT file is larger than {limits.MAX_SCENARIO_BYTES // 10**6} MB, the limit.")
    notes: list[str] = []
    declarations = read_declarations(read_lines(decoded(content), notes), notes)
    if not declarations.variables:
        raise InputError("The XPPAUT file has no equation. Add one, such as x'=-x.")
    system, options = System(declarations, notes), Options(declarations.options, notes)
    discrete = declarations.has_map or options.is_discrete()
    duration = options.duration(discrete)
    options.check_first_time(uses_time=TIME in system.needed)

    starts = {name: _start(name, declarations, system) for name in declarations.variables}
    translator = Translator(declarations, system, starts, notes)
    if system.pasts:
        options.check_room_for_delays()
    notes += [
        _past_note(name, starts[name], declarations)
        for name in system.pasts
        if not translator.past_is_start(name)
    ]
    notes += _left_out_notes(declarations, system)
    options.note_the_rest(discrete)

    values = {translator.spelling(name): v for name, v in declarations.values.items() if name in system.needed}
    fields = {
        "parameters": values,
        "signed": [translator.spelling(name) for name in starts],
        "initial": [*starts.values()],
        "t_end": duration,
    }
    return _checked([*translator.lines(discrete)], fields).with_import_notes(dict.fromkeys(notes))


def _start(variable: str, declarations: Declarations, system: System) -> float:
    """A formula in `x(0)=` is the past of a delayed variable, whose start is then the formula's first number."""
    if not (start := declarations.starts.get(variable)):
        return 0.0
    return leading_number(start.text) if variable in system.pasts else number_in(start, f"{variable}(0)")


def _past_note(variable: str, start: float, declarations: Declarations) -> str:
    name, past = declarations.names[variable].spelling, declarations.pasts.get(variable)
    advice = f"For a past that is constant at the start, write only {name}(0)={exact(start)}."
    return (
        f"As in XPPAUT, {name} starts at {exact(start)}, and before that is {quoted(past.text) if past else 0}. "
        f"The equations say so with if(t < …). {advice}"
    )


def _left_out_notes(declarations: Declarations, system: System) -> list[str]:
    unused = [declared.spelling for name, declared in declarations.names.items() if name not in system.needed]
    notes = [
        f"Left out of the XPPAUT file: {directive} {listed(names)}. The orbit does not depend on that."
        for directive, names in declarations.left_out.items()
    ]
    if unused:
        notes.append(f"Left out of the XPPAUT file: {listed(unused)}, which no equation uses.")
    return notes


def _checked(lines: list[Line], fields: dict[str, object]) -> Scenario:
    """What typed equations refuse is reported at the file's line, not the translation's."""
    try:
        return read_scenario({"model": TYPED_MODEL, "equations": [line.text for line in lines], **fields})
    except InputError as error:
        if not error.place:
            raise InputError(f"In the XPPAUT file: {error}") from None
        line, reason = lines[error.place[0] - 1], str(error).partition(": ")[2]
        raise line.refusal(f"in {quoted(line.text)}, {reason}") from None

"""Numbers as people type and read them."""

import re
from fractions import Fraction

from lvdash.scenario.errors import InputError, quoted

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def read_number(text: str, label: str, path: str = "") -> float:
    """Understands `0.5`, `0,5`, `1e-3` and `2/3`."""
    text = text.strip().replace("−", "-")
    if not text:
        raise InputError(f"{label} is empty. Enter a number.", path)
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 2 or not all(_DECIMAL.fullmatch(part) for part in parts):
        raise InputError(f"{label} is {quoted(text)}, not a number. Enter one like 0.5 or 1e-3.", path)
    for part in parts:
        if _THOUSANDS_OR_DECIMAL.fullmatch(part):
            either = f"{part.replace(',', '')} or {part.replace(',', '.')}"
            raise InputError(f"{label} is {quoted(text)}, which reads two ways. Enter {either}.", path)
    top, bottom = [*(float(part.replace(",", ".")) for part in parts), 1.0][:2]
    if bottom == 0:
        raise InputError(f"{label} is {quoted(text)}, which divides by zero.", path)
    return top / bottom


def exact(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0").replace("e+", "e")


def as_typed(value: float) -> str:
    """Like `exact`, but 2/3 stays 2/3."""
    text = exact(value)
    if len(text) > 12 and float(fraction := Fraction(value).limit_denominator(99)) == value:
        return str(fraction) if fraction.denominator > 1 else text
    return text


def rounded(value: float, digits: int = 3) -> str:
    """For reading: whole numbers stay whole up to a million."""
    whole = 10**digits - 0.5 <= abs(value) < 1e6
    text = f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}"
    mantissa, _, exponent = text.partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else text).replace("-", "−")

"""Quantities of pint and unyt, as the text that the program reads.

Each library converts its own, as their names differ from ours: its mile is no nautical one.
"""

from contextlib import suppress
from typing import Any

from ._program import InputError

# As both libraries spell a unit, and as the program does. Money has no unit in them.
UNITS = {
    "km": "km",
    "m**3": "m3",
    "kg": "kg",
    "s": "s",
    "MJ": "MJ",
    "K": "K",
    "km/s": "km/s",
    "m**3/s": "m3/s",
    "kg/s": "kg/s",
    "MJ/s": "MJ/s",
    "kg/m**3": "kg/m3",
    "MJ/m**3": "MJ/m3",
    "MJ/kg": "MJ/kg",
    "1/s": "per s",
    "1/m**3": "per m3",
    "1/kg": "per kg",
    "1/MJ": "per MJ",
    "1/(m**3*s)": "per m3 per s",
    "1/(K*s)": "per K per s",
    "kg*s**2/km**3": "kg s^2 per km^3",
    "": "",
}
# These are kept as they are, as a shift by 5 °C is none by 278 K.
UNCONVERTED = {
    "°C": ("degree_Celsius", "degC", "°C", "deg_C"),
    "°F": ("degree_Fahrenheit", "degF", "°F", "deg_F"),
    "": ("degree", "deg", "°"),
}


def plain(given: Any, keys: tuple[str, ...]) -> Any:
    """Give a quantity as text, or a list of texts. Anything else comes back as it is."""
    unit = getattr(type(given), "to", None) and getattr(
        given, "units", getattr(given, "unit", None)
    )
    if unit is None:
        return given
    for ours, names in UNCONVERTED.items():
        if str(unit) in names:
            return _with_unit(_magnitude(given), ours)
    for theirs, ours in UNITS.items():
        # Each library has errors of its own for a unit of another kind.
        with suppress(Exception):
            converted = given.to(theirs or getattr(unit / unit, "units", unit / unit))
            return _with_unit(_magnitude(converted), ours)
    raise InputError(
        f"{'.'.join(keys)}: a quantity in `{unit}` cannot be converted\n"
        '  help: give a plain number, or text such as "12 per MMBtu"'
    )


def _magnitude(quantity: Any) -> Any:
    numbers = quantity.magnitude if hasattr(quantity, "magnitude") else quantity.value
    return numbers.tolist() if hasattr(numbers, "tolist") else numbers


def _with_unit(numbers: Any, unit: str) -> Any:
    if isinstance(numbers, list):
        return [_with_unit(number, unit) for number in numbers]
    return f"{float(numbers)!r} {unit}" if unit else numbers

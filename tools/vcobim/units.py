"""Units for axes, and times on the command line. What each unit is, the solver says."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .solver.library import MissingSolverError, quantity, unit_of

PREFIXES = ("k", "", "m", "µ", "n", "p", "f")  # those that an axis may get, largest first


@dataclass(frozen=True)
class Unit:
    symbol: str
    size: float  # in SI

    def label(self, quantity: str) -> str:
        return f"{quantity} ({self.symbol})" if self.symbol else quantity


def _typeset(symbol: str) -> str:
    return symbol.replace("^2", "²").replace("^3", "³")


def unit_for(name: str, values: ArrayLike) -> Unit:
    """The unit, with a prefix, in which these values of a column or a case key read best."""
    try:
        symbol = unit_of(name) or ""
    except MissingSolverError:  # results can still be drawn, in the units that they have
        return Unit("SI units", 1.0)
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    takes_prefix = symbol[:1].isalpha() and not symbol.startswith("kg")
    for prefix in PREFIXES if takes_prefix else ():
        size = quantity(f"1 {prefix}{symbol}", symbol)
        if largest >= 0.999 * size and (prefix != "k" or symbol[0] not in "sm"):
            return Unit(_typeset(prefix + symbol), size)
    return Unit(_typeset(symbol), 1.0)


def _parse(text: object, unit: str, kind: str, example: str) -> float:
    try:
        try:
            value = float(str(text))
        except ValueError:
            value = quantity(str(text), unit)
    except (InputError, MissingSolverError) as error:
        raise InputError(f"'{text}' is not a {kind}, such as {example}: {error}") from None
    if not 0 <= value < np.inf:
        raise InputError(f"'{text}' is not a {kind} from 0 on")
    return value


def parse_time(text: object) -> float:
    """Seconds, from `0.5`, `500 ms` or `20us`."""
    return _parse(text, "s", "time", "0.5 or 20us")


def parse_length(text: object) -> float:
    return _parse(text, "m", "length", "7 um")

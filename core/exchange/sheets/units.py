"""Units of time and of rate, as headers and cells spell them."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from core.exchange.sheets.sheet import plain_letters
from core.project.expressions import UNITS

TIME, RATE = 1, -1


class Unit(NamedTuple):
    """`size` times a unit that the project file knows."""

    dimension: int
    symbol: str
    size: Decimal = Decimal(1)
    percent: bool = False

    def typed(self, number: Decimal) -> str:
        """So many of this unit, as an expression."""
        text = repr(float(number * self.size)).removesuffix(".0")
        return f"{text}/{self.symbol}" if UNITS[self.symbol][1] != self.dimension else f"{text} {self.symbol}"

    def in_hours(self, number: Decimal) -> float:
        hours, dimension = UNITS[self.symbol]
        return float(number * self.size) * hours ** (dimension * self.dimension)

    def __str__(self) -> str:
        return next((name for name, unit in USUAL.items() if unit == self), None) or self.typed(Decimal(1))


_TIMES = {
    "s|secs?|seconds?|sekunden?": ("s", 1),
    "mins?|minutes?|minuten": ("min", 1),
    "h|hrs?|hours?|std|stunden?|heures?|horas?": ("h", 1),
    "d|days?|tage?|jours?": ("d", 1),
    "wks?|weeks?|wochen?": ("d", 7),
    "mo|months?|monate?": ("h", 730),
    "y|a|yrs?|years?|annum|jahre?|ans?": ("y", 1),
    "kh|khrs?": ("h", 1000),
    "mhrs?|mh": ("h", 10**6),
}
_AMOUNTS = {"thousands?|k": 3, "millions?|mio|m": 6, "billions?": 9}
_POWER = r"(?:10\^|1?e)(?P<power>[-+]?[0-9]{1,2})"
_FAILURES = r"(?:failures?|fails?|faults?|events?|repairs?|occ|fr?|1)"


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit | None:
    """None unless all of the text is understood: a factor that is overlooked would be a wrong number."""
    text = " ".join(re.sub(r"[()\[\]{}_:]|\.(?![0-9])", " ", plain_letters(text[:80]).lower()).split())
    text = text.removeprefix("in ").strip(" ,-")
    if text in ("fit", "fits", "fpbh", "fpmh"):
        return Unit(RATE, "FPMH" if text == "fpmh" else "FIT")
    text = re.sub(r"(?<![a-z])([a-z]+)\^?-1$", r"/\1", {"fpy": "/y", "fph": "/h", "p a": "/y"}.get(text, text))
    if len(sides := re.split(r"/|\bper\b|\bpro\b", text)) == 1:
        return _time(text)
    above = re.fullmatch(rf"(?:(?P<percent>%|percent)|[x×*]? ?{_POWER})? ?{_FAILURES}?", sides[0].strip())
    below = _time(sides[1].strip())
    # "Rate × 10^6" may be said of the unit or of the numbers, so only a negative power is taken.
    if len(sides) > 2 or not above or not below or int(above["power"] or -1) >= 0:
        return None
    size = Decimal(10) ** int(above["power"] or (-2 if above["percent"] else 0)) / below.size
    if below.symbol == "h" and (named := {Decimal("1e-6"): "FPMH", Decimal("1e-9"): "FIT"}.get(size)):
        return Unit(RATE, named, percent=bool(above["percent"]))
    return Unit(RATE, below.symbol, size, bool(above["percent"]))


def _time(text: str) -> Unit | None:
    for words, (symbol, size) in _TIMES.items():
        if match := re.fullmatch(rf"(?:[x×*] ?)?(.*?) ?(?:of )?(?:operating )?(?<![a-z])(?:{words})", text):
            power = _power(match[1])
            return None if power is None else Unit(TIME, symbol, Decimal(size * 10**power))
    return None


def _power(text: str) -> int | None:
    if match := re.fullmatch(_POWER, text):
        return int(match["power"]) if int(match["power"]) >= 0 else None
    if re.fullmatch(r"1(?:[,. ']?000){1,4}|100|", text):
        return text.count("0")
    return next((power for words, power in _AMOUNTS.items() if re.fullmatch(f"(?:1 ?)?(?:{words})", text)), None)


_NAMES = ["seconds", "minutes", "hours", "days", "weeks", "months", "years", "1000 hours", "million hours"]
_NAMES += ["FIT", "FPMH", "per hour", "per 1000 hours", "% per 1000 hours", "per day", "per month", "per year"]
USUAL = {name: unit for name in (*_NAMES, "% per year") if (unit := read_unit(name))}

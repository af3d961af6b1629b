"""Names, symbols and numbers as they stand in a figure, a menu or a sentence."""

import math
import unicodedata

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def short(label: str, most: int = 16) -> str:
    """A name on one line, cut to `most` characters."""
    label = " ".join(label.split())
    return label if len(label) <= most else label[: most - 1] + "…"


def symbol(name: str) -> str:
    """A parameter's name with its Greek letter, such as β for "beta" and β_1 for "beta_1"."""
    letter, underscore, index = name.partition("_")
    case = "SMALL" if letter.islower() else "CAPITAL"
    spelling = letter.upper().replace("LAMBDA", "LAMDA")  # as Unicode has it
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {spelling}") + underscore + index
    except KeyError:
        return name


def power(exponent: int) -> str:
    """A power of ten, such as 10⁻⁵."""
    return "10" + str(exponent).translate(_RAISED)


def number(value: float, digits: int = 3) -> str:
    """A number as it is printed in a paper."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if math.isnan(rounded):
        return "–"
    if rounded and math.isfinite(rounded) and not 1e-4 <= abs(rounded) < 1e5:
        mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
        factor = mantissa.rstrip("0").rstrip(".") + "×"
        return (("" if factor == "1×" else factor) + power(int(exponent))).replace("-", "−")
    return f"{rounded:.{max(digits, 6)}g}".replace("-", "−")


def power_of_ten(exponent: float, digits: int = 3) -> str:
    """As `number`, for 10 to this exponent, which may be beyond the range of a float."""
    if not 300 < abs(exponent) < math.inf:
        return number(10.0**exponent, digits)
    whole = math.floor(exponent)
    factor = number(10.0 ** (exponent - whole), digits)
    return {"1": power(whole), "10": power(whole + 1)}.get(factor, f"{factor}×{power(whole)}")


def from_logarithm(log: float, error: float, digits: int = 3) -> str:
    """A number from its natural logarithm, without digits that are lost in that one's error."""
    exponent = log / math.log(10)
    if error > 0.5:
        return f"about {power(round(exponent))}"
    return power_of_ten(exponent, min(digits, 1 - math.ceil(math.log10(error or 1e-9))))


def four_digits(value: float, error: float = 0.0) -> str:
    """A number to be read off a page. It ends at its fourth digit, or at the first of its error.

    The error is rounded up, and left out if it is at most one in a third or fourth digit.
    """
    if not math.isfinite(error):
        return f"{number(value)} ± ?"
    if not (math.isfinite(value) and (value or error)):
        return number(value)
    size = math.floor(math.log10(max(abs(float(f"{value:.4g}")), error, 1e-300)))
    place = max(size - 3, math.floor(math.log10(error or 1e-320)))
    rounded, units = round(value, -place), math.ceil(error / 10.0**place - 1e-9)
    texts = [
        f"{x:,.{max(-place, 0)}f}".replace("-", "−") if -4 <= size < 5 else number(x, 4)
        for x in (rounded + 0.0, units * 10.0**place)
    ]
    return texts[0] if units <= 1 and place <= size - 2 else " ± ".join(texts)


def four_digits_of_logarithm(log: float, error: float = 0.0) -> str:
    """The same from a natural logarithm and its error, for a number of any size."""
    if not math.isfinite(log):
        return number(math.exp(log))
    if not math.isfinite(error):
        return f"{power_of_ten(log / math.log(10), 1)} ± ?"
    if abs(log) < 11 and error < 0.2:
        return four_digits(math.exp(log), error * math.exp(log))
    percent = f" ± {number(100 * error, 1)} %" if 0.005 < error <= 0.5 else ""
    return from_logarithm(log, error, 4) + percent

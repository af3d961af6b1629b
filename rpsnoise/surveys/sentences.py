"""Warnings and refusals as a page words them: about the population, and never about Python.

Each is looked up by its class. A survey that knows more says more, through its own `wording`.
"""

from collections.abc import Iterable, Mapping

from ..methods.choice import METHODS
from ..model.naming import number
from ..runtime import refusals
from ..runtime import warning_classes as warnings

Wording = Mapping[type[Exception], str]
"""A sentence for each class of warning or refusal. A class without one takes its parent's."""


class NoPicture(refusals.Refusal):
    """A panel's own reason to show no picture. The message is the sentence that the page shows."""


class BeyondBudget(refusals.Refusal):
    """The answer needs more work than a page spends on one panel."""


USUAL: Wording = {
    warnings.ResultWarning: "Some of these numbers are less certain than usual.",
    warnings.ApproximationWarning: (
        "This rests on an approximation that suits this population only roughly."
    ),
    warnings.TimeStepWarning: "The population turns so abruptly that time steps blur its course.",
    warnings.SamplingWarning: (
        "Rare events matter here, so the simulated numbers are less certain than their errors say."
    ),
    warnings.SearchWarning: "There may be more fixed points or cycles than are shown.",
    warnings.PrecisionWarning: "Some of these numbers have fewer reliable digits than usual.",
    warnings.InputWarning: "The start is rounded to whole individuals.",
    warnings.FunctionWarning: (
        "Your own game or rule now gives other values than it did; this shows the present ones."
    ),
    warnings.SlowFunctionWarning: "Your own game or rule is slow to evaluate, so less is shown.",
    warnings.FailureWarning: "Some points have no answer, and are left out.",
    refusals.Refusal: "This population has no such picture; try another rule or a smaller N.",
    refusals.TooLarge: "This population has too many states for this picture; lower N.",
    refusals.TooManyTypes: "This picture needs a game with fewer types.",
    refusals.Unresolved: (
        "Selection outweighs chance too far for this picture; lower N or weaken selection."
    ),
    refusals.NeverAbsorbs: (
        "No type ever takes over here, as the population gets caught among mixed states; choose "
        "a rule that sometimes copies the worse type, such as Fermi."
    ),
    refusals.TypesReturn: (
        "This picture needs lost types to stay lost, and under this rule anyone can take them up "
        "again; look at the long run instead, or choose a rule of imitation, such as Fermi."
    ),
    refusals.AbsorbsTooSlowly: (
        "The types coexist for millions of generations here; lower N or weaken selection to see "
        "one take over."
    ),
    refusals.SeveralStationaryStates: (
        "Where this population ends up depends on where it starts; that ends when mutation can "
        "lead from every type to every other, with μ between 0 and 1."
    ),
    BeyondBudget: "This population changes too slowly to be followed to the end; lower N.",
}


def in_words(kind: type[Exception], own: Wording) -> str:
    """The sentence for a class of warning or refusal; a panel's `own` go before the usual ones."""
    sentences = {**USUAL, **own}
    return next(sentences[parent] for parent in kind.__mro__ if parent in sentences)


def warnings_in_words(messages: Iterable[str], own: Wording) -> tuple[str, ...]:
    """The sentence for each of these warnings."""
    return tuple(in_words(warnings.category_of(message), own) for message in messages)


def refusal_in_words(refusal: refusals.Refusal, own: Wording) -> str:
    """The one sentence that stands in place of a picture."""
    return str(refusal) if isinstance(refusal, NoPicture) else in_words(type(refusal), own)


def error_in_words(error: BaseException) -> str:
    """Any other error as the page reports it."""
    text = str(error)[:600]
    if not isinstance(error, ValueError | TypeError):
        text = f"This failed with {type(error).__name__}: {text}"
    return text if text.endswith(".") else text + "."


def span(symbol: str, values: Iterable[float], between_two: str = "and") -> str:
    """Some values of a setting in a sentence, such as "N = 12 to 42"."""
    ordered = sorted(set(values))
    ends = [f"{v:,}" if isinstance(v, int) else number(v) for v in (ordered[0], ordered[-1])]
    joint = f" {between_two} " if len(ordered) == 2 else " to "
    return f"{symbol}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{joint.join(dict.fromkeys(ends))}"


def located(doubts: Iterable[tuple[str, float, str]], symbol: str, own: Wording) -> list[str]:
    """One sentence for each class of warning along some curves, which says where it applies.

    Each of `doubts` is a method, a value of the setting `symbol`, and a warning at that point.
    """
    places: dict[type[Warning], dict[str, list[float]]] = {}
    for method, value, message in doubts:
        places.setdefault(warnings.category_of(message), {}).setdefault(method, []).append(value)
    sentences = []
    for kind, by_method in places.items():
        text = in_words(kind, own)
        if text and not issubclass(kind, warnings.FunctionWarning | warnings.SlowFunctionWarning):
            parts = (f"{METHODS[m].title} at {span(symbol, at)}" for m, at in by_method.items())
            text = f"{', and '.join(parts)}: {text[0].lower()}{text[1:]}"
        sentences.append(text)
    return sentences

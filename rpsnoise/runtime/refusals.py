"""Why a valid question gets no answer. Pages tell the reasons apart by their classes."""


class Refusal(ValueError):
    """The input is valid, but the method cannot give an answer that it would vouch for.

    Attributes
    ----------
    reason : str
        Why not.
    advice : str
        A method that can answer for this model, or that there is none. The message ends with it.
        It is empty in a sweep, since finding such a method can take seconds. The method is certain
        to answer, or has just done so in a short trial. For a sampler that trial is a part of the
        runs, so a very rare run can still outlast it.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame(np.eye(4)), N=10)
    >>> try:
    ...     rn.absorption(model, method="pde")
    ... except rn.Refusal as refusal:
    ...     print(refusal)
    method='pde' takes two or three types, not 4. It can be answered with method='exact'
    """

    advice = ""

    @property
    def reason(self) -> str:
        """The message without the advice."""
        return super().__str__()

    def __str__(self) -> str:
        return f"{self.reason}. {self.advice}" if self.advice else self.reason


class TooLarge(Refusal):
    """The population needs more memory or time than there is."""


class TooManyPoints(TooLarge):
    """The result itself would not fit in memory, so the remedy is no other method."""


class TooManyTypes(Refusal):
    """The method works for fewer types only."""


class Unresolved(Refusal):
    """The method cannot reach the accuracy that it promises."""


class NeverAbsorbs(Refusal):
    """The population can reach mixed states from which no type ever takes over."""


class TypesReturn(Refusal):
    """The question is about losing types for good, and the rule brings them back."""


class AbsorbsTooSlowly(Refusal):
    """A sampled run outlasted the longest time that we wait."""


class SeveralStationaryStates(Refusal):
    """Where the population ends up depends on where it starts."""

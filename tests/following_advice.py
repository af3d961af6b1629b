"""Asking a question, and doing whatever a refusal advises."""

import re
import warnings

import rpsnoise as rn
from rpsnoise.methods.choice import names_for
from rpsnoise.runtime import control
from tests.deadline import Deadline


def ask(question, model, x0=None, **options):
    if question in (rn.absorption, rn.stationary):
        options |= {"seed": 1, "progress": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rn.ResultWarning)
        return question(model, **options) if x0 is None else question(model, x0, **options)


def refusal_of(question, model, x0=None, **options):
    """The refusal of a call, or None if it answers."""
    try:
        ask(question, model, x0, **options)
    except rn.Refusal as refusal:
        return refusal
    return None


def follow(refusal, question, model, x0=None):
    """The answer that the advice leads to; None if it says that no method has one."""
    assert not re.search(r"[Uu]se (method=)?['\"]", refusal.reason)
    assert str(refusal) == f"{refusal.reason}. {refusal.advice}"
    if re.match("No (other )?method of rpsnoise can answer", refusal.advice):
        return None
    (method,) = re.findall(r"method='(\w+)'", refusal.advice)
    if other := re.search("ask for (absorption|stationary)", refusal.advice):
        question = getattr(rn, other[1])
    if written := re.search(r"absorption\((.*)\) with", refusal.advice):
        model, x0 = eval(written[1], {"model": model})
    found = ask(question, model, x0, method=method)
    assert not any(m.category is rn.ApproximationWarning for m in found.warnings), found
    return found


def solvers_that_answer(question, model, x0=None):
    """Found by asking each of them. They must not doubt their answers."""
    found = []
    for method in set(names_for(question.__name__)) & {"exact", "pde", "linear"}:
        try:
            with control.scope(Deadline(20)) as doubts:
                question(model, x0, method=method, progress=False)
        except (rn.Refusal, control.Cancelled):
            continue
        found += [] if doubts else [method]
    return found

"""One question asked of many models, on threads or a cluster, with nothing lost on the way."""

import inspect
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import Any

from ..methods.sampling.seeds import whole_seed
from ..model.model import Model
from ..runtime import control, parallel
from ..runtime.warning_classes import category_of
from .checkpoint import Checkpoint
from .sweep_header import Header, resume
from .sweep_result import Sweep
from .sweep_tasks import QUESTIONS, Point, runs_per_task


def sweep(
    question: Callable[..., Any],
    models: Iterable[Model],
    *,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike | None = None,
    **options: Any,
) -> Sweep:
    """Ask one question of each of many models.

    Each model gets a seed of its own, derived from `seed`. The numbers are the same whatever does
    the work, and however often it is interrupted. But processors with and without fused
    multiply-add round differently, and so give different, equally valid, samples.

    Parameters
    ----------
    question : callable
        `absorption`, `stationary`, `trajectory`, `fixation`, `fluctuations`, `first_passage`,
        `quasi_stationary`, `ensemble`, `fixed_points` or `limit_cycle`. To average over paths, use
        `ensemble`: trajectories stop when a type takes over, which biases their average.
    models : iterable of Model
        Such as `Model.grid` makes them.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Who does the work. By default, threads of this process. Workers need the same release of
        rpsnoise, and get your own functions by cloudpickle.
    checkpoint : str or path, optional
        A file that keeps each finished task, so that the same call resumes where it stopped.
        Ctrl-C loses none of them, and a crash those of about the last 0.2 s. Without a `seed`, the
        call takes the stored one. While another program locks the file, tasks wait in memory. If
        the lock lasts for 30 s after the last task, the results come with a warning that some are
        not saved.
    **options
        The question's own arguments, such as `method`, `runs` and `seed`; also `threads` and
        `progress`.

    Returns
    -------
    Sweep
        One result for each model, in order. A model that fails leaves a record with its `error`.

    Raises
    ------
    ValueError
        If the checkpoint belongs to another sweep, or is damaged or busy. If every model fails,
        the first one's error is raised.
    concurrent.futures.CancelledError
        If the cluster is restarted or closed.

    Warns
    -----
    ResultWarning
        For each warning of a result, and for each model that fails.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4))
    >>> results = rn.sweep(rn.absorption, [model.replace(N=N) for N in (12, 60)], method="auto")
    >>> [round(result.time, 1) for result in results]
    [14.2, 45.7]
    """
    if not any(question is known for known in QUESTIONS):
        names = ", ".join(known.__name__ for known in QUESTIONS)
        raise TypeError(f"question must be one of {names}, not {question!r}")
    models = list(models) if isinstance(models, Iterable) else [None]  # type: ignore[list-item]
    if not all(isinstance(model, Model) for model in models):
        raise TypeError("models must be a list of Models, such as [model.replace(N=100), ...]")
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    threads, progress = options.pop("threads", None), options.pop("progress", None)
    seed, named = options.pop("seed", None), dict(options)
    call = inspect.signature(question).bind(None, **options)
    call.apply_defaults()
    own = ("model", "seed", "threads", "progress")
    options = {name: value for name, value in call.arguments.items() if name not in own}

    with ExitStack() as stack:
        header = Header(whole_seed(seed), runs_per_task(question, options), options)
        store = None
        if checkpoint is not None:
            store = stack.enter_context(closing(Checkpoint(checkpoint)))
            header = resume(store, header, question, models, named, any_seed=seed is None)
            store.begin(header.entry)
        done = {} if store is None else store.entries
        points = [Point(question, number, model, header) for number, model in enumerate(models)]

        def work_on(points: list[Point]) -> None:
            todo = [(p, key) for p in points for key in p.tasks if key not in done]
            tasks = [point.tasks[key] for point, key in todo]
            keep = save = None
            if store is not None:
                keep, save = lambda number, answer: store.add(todo[number][1], answer), store.save
            finished = parallel.finished(tasks, threads, progress, executor, keep, save)
            for number, future in stack.enter_context(closing(finished)):
                point, key = todo[number]
                if isinstance(error := future.exception(), control.Cancelled):
                    raise error
                if error is not None:
                    point.error = point.error or error
                    continue
                done[key] = future.result()

        work_on(points)
        work_on([point for point in points if point.solves_after_all()])

    if points and all(point.error for point in points):
        raise points[0].error  # type: ignore[misc]
    results = [point.result(done) for point in points]
    for number, result in enumerate(results):
        for message in result.warnings:
            control.warn(f"models[{number}]: {message}", category_of(message))
    return Sweep(results, header.seed)

"""Spreading a run over a `distributed` cluster."""

import os
from typing import Any

from . import _core
from ._engine import derived_seed
from ._generator import Generator, Names
from ._results import merge
from ._settings import Path, Summary, choice, event_count, path

__all__ = ["generate"]


def _write(generator: Generator, file: str, events: int, **form: Any) -> Summary:
    return generator.write(file, events, **form)


def _remove_leftovers(files: list[str]) -> None:
    """Those of workers that were killed. Before all tasks have ended, such a file may be a live task's."""
    _core.remove_leftovers(files)


def generate(
    client: Any,
    output: Path,
    events: float,
    *,
    tasks: int,
    seed: int | None = None,
    format: str | None = None,
    columns: Names = None,
    digits: int | None = None,
    particles: Names = None,
    **settings: Any,
) -> Summary:
    """Makes `events` events in `tasks` files on a cluster, and returns their merged summary.

    The files and the summary depend on the arguments alone, so a task that is run again after the loss
    of a worker changes nothing.

    Args:
        client: A `distributed.Client`.
        output: The files' path on the workers, with `{task}` for the task's number from 0.
        events: The number of events in all files together.
        tasks: The number of files.
        seed: Each task's seed follows from it. By default it is drawn; the summary has it as `run_seed`.
        format: This, `columns`, `digits` and `particles` are as for `Generator.write`.
        **settings: Those of `Generator`. Each task has one thread unless `threads` says otherwise.
    """
    total = event_count(events)
    pattern = os.path.abspath(path("output", output))
    if not isinstance(tasks, int) or tasks < 1:
        raise ValueError(f"`tasks` must be a whole number from 1 up, not {tasks!r}")
    try:
        paths = [pattern.format(task=task) for task in range(tasks)]
    except (IndexError, KeyError) as error:
        raise ValueError(f"`output` may hold only {{task}} in braces, unlike {pattern!r}") from error
    if len(set(paths)) < tasks:
        raise ValueError("`output` must hold {task}, as in 'events-{task}.parquet', so that each task has its own file")

    settings = {"threads": 1} | settings
    run_seed = Generator(seed=seed, **settings).seed
    generators = [Generator(seed=derived_seed(run_seed, task), **settings) for task in range(tasks)]
    counts = [total // tasks + (task < total % tasks) for task in range(tasks)]
    lists = {"columns": choice("columns", columns), "particles": choice("particles", particles)}
    futures = client.map(_write, generators, paths, counts, format=format, digits=digits, pure=False, **lists)
    summaries = client.gather(futures)
    client.submit(_remove_leftovers, paths, pure=False).result()
    return merge(summaries) | {"run_seed": run_seed}

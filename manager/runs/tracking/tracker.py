"""Record a run of the user's own program as it goes."""

import atexit
import os
import sys
import traceback
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Self, SupportsFloat

from treebench.errors import TreebenchError, UsageError
from treebench.jsontext import to_json
from treebench.learners.metrics import Metric
from treebench.notices import notices
from treebench.runs.live_log import LAST_WRITE_SECONDS
from treebench.runs.tracking.pacing import PacedLog, one_writer
from treebench.runs.tracking.provenance import loaded_versions, tracked_program
from treebench.runs.tracking.values import (
    checked_declarations,
    checked_figures,
    iteration,
    plan_program,
    storable,
)
from treebench.store.database import Store, check_name
from treebench.store.records import Attachment, Run
from treebench.store.runs.attachments import attach_file
from treebench.store.runs.entries import Ending, Finished, Measured, ProgramPlan, Stopped, Used
from treebench.store.runs.programs import reopen_program_run
from treebench.store.runs.reading import annotate_run, get_run
from treebench.store.runs.writing import start_run


class Tracker:
    """A run in progress, as `track` returns it. Any thread of its process may use it.

    `run` is its number, and `iterations` how many it has logged, before a resumption too.
    """

    def __init__(self, store: Store, run: int, iterations: int, versions: Mapping[str, str]):
        self.run, self.iterations = run, iterations
        self._store, self._versions, self._pid = store, versions, os.getpid()
        self._is_open = True
        self._attached: dict[str, Path] = {}
        self._log = PacedLog(store, run)
        atexit.register(self._abandon)

    def log(
        self, figures: Mapping[str, SupportsFloat] | None = None, /, **named: SupportsFloat
    ) -> None:
        """Add one iteration. Names such as "dev/loss" can come in a mapping.

        The last value of each is also a metric of the whole run, unless a result has its name.
        """
        values, log = self._checked(figures, named), self._log
        with log.lock:
            self._refuse_if_closed()
            log.latest.update(values)
            step = iteration(self.iterations, values)
            # Python hears no Ctrl-C between these two lines, so no number is skipped or repeated.
            self.iterations += 1
            log.add(step)
        log.write_if_due()

    def result(
        self, figures: Mapping[str, SupportsFloat] | None = None, /, **named: SupportsFloat
    ) -> None:
        """Store figures of the whole run. One that is given again replaces its earlier value."""
        values = self._checked(figures, named)
        with self._log.lock:
            self._refuse_if_closed()
            self._log.add(Measured(values))
        self._log.write_soon()

    def attach(self, path: str | os.PathLike[str], name: str | None = None) -> Attachment:
        """Copy a file into the store now. It replaces the run's earlier file of that name."""
        self._refuse_in_child()
        self._refuse_if_closed()
        with one_writer:
            # The file may be a checkpoint, which must not be ahead of the log.
            self._log.write_now()
            attachment = attach_file(self._store, self.run, path, name=name)
        source, earlier = Path(path).resolve(), self._attached.get(attachment.name)
        if name is None and earlier not in (None, source):
            notices.warning(
                "%s replaced %s in run %d. Give each a `name`.", path, earlier, self.run
            )
        self._attached[attachment.name] = source
        return attachment

    def finish(self) -> None:
        """Mark the run as finished. The end of a `with` block does this."""
        self._end(Finished())

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        frames: TracebackType | None,
    ) -> None:
        self._end(_ending(error))

    def __repr__(self) -> str:
        return f"Tracker(run={self.run}, iterations={self.iterations})"

    def _checked(self, figures: object, named: Mapping[str, object]) -> dict[str, float]:
        self._refuse_in_child()
        if figures is None:
            return checked_figures(named)
        if not isinstance(figures, Mapping):
            raise UsageError('Give each figure with its name, as loss=0.5 or {"loss": 0.5}.')
        return checked_figures({**figures, **named})

    def _refuse_in_child(self) -> None:
        if os.getpid() != self._pid:
            raise TreebenchError(
                f"Only the process that opened run {self.run} can add to it. "
                "Send the figures back to that one, or track a run in each."
            )

    def _refuse_if_closed(self) -> None:
        if not self._is_open:
            raise TreebenchError(
                f"Run {self.run} has ended. To add to it, track it with `resume={self.run}`."
            )

    def _abandon(self) -> None:
        self._end(Stopped("interrupted", "Its program ended without finishing it."))

    def _end(self, ending: Ending) -> None:
        # A forked child leaves the `with` block too, but the run is not its own to end.
        if os.getpid() != self._pid:
            return
        with self._log.lock:
            was_open, self._is_open = self._is_open, False
        if not was_open:
            return
        atexit.unregister(self._abandon)
        used = Used({**loaded_versions(), **self._versions})
        is_hurried = isinstance(ending, Stopped) and ending.status == "interrupted"
        try:
            self._log.close(used, ending, LAST_WRITE_SECONDS if is_hurried else None)
        except TreebenchError as error:
            if isinstance(ending, Finished):
                raise
            # The program's own exception is the one to be seen.
            notices.warning("The end of run %d is not stored. %s", self.run, error)


def track(
    store: Store,
    learner: str,
    *,
    corpus: str | None = None,
    test: str | None = None,
    options: object = None,
    seed: int | None = None,
    name: str | None = None,
    measure: str | None = None,
    metrics: Iterable[Metric] = (),
    resume: int | str | None = None,
    from_iteration: int | None = None,
) -> Tracker:
    """Start a run of your own program, which is listed as `learner`. Use it in a `with` block.

    `corpus` and `test` name stored corpora. `options` is a mapping, a dataclass or an
    `argparse.Namespace`. An exception marks the run as failed, and Ctrl-C or a kill as interrupted.
    `measure` says what `log_likelihood` is the probability of, such as "sentences", so that it can
    be ranked with the likelihoods of other runs that say the same. `metrics` says what its figures
    mean, so that a share is shown as a percentage and its interval stays within bounds.

    `resume` opens an earlier run again, whose settings must equal any that are given. Its log goes
    on at its end, or at `from_iteration`, in which case the later iterations are deleted.
    """
    program = tracked_program(sys._getframe(1).f_globals.get("__file__"))
    plan = plan_program(store, learner, corpus, test, options, seed, program)
    plan = replace(plan, measure=measure, declared=checked_declarations(metrics))
    if name is not None:
        check_name("run", name)
    versions = loaded_versions()
    if resume is None:
        if from_iteration:
            raise UsageError("`from_iteration` needs a run to `resume`.")
        with one_writer:
            return Tracker(store, start_run(store, plan, versions, name), 0, versions)
    earlier = get_run(store, resume)
    _check_resumable(
        earlier, plan if options is not None else replace(plan, options=earlier.options)
    )
    changes = _changed_code(earlier, plan, versions)
    warnings = list(dict.fromkeys([*earlier.warnings, *changes]))
    with one_writer:
        logged = reopen_program_run(store, earlier.run, from_iteration, warnings)
        if name is not None:
            annotate_run(store, earlier.run, name=name)
    for change in changes:
        notices.warning("Run %d: %s", earlier.run, change)
    return Tracker(store, earlier.run, logged, {**versions, **earlier.versions})


def _ending(error: BaseException | None) -> Ending:
    if error is None or (isinstance(error, SystemExit) and error.code in (None, 0)):
        return Finished()
    if not isinstance(error, Exception | SystemExit):
        cause = "Ctrl-C" if isinstance(error, KeyboardInterrupt) else type(error).__name__
        return Stopped("interrupted", f"Stopped by {cause}.")
    told = traceback.TracebackException.from_exception(error)
    summary = f"{type(error).__name__}: {told}".removesuffix(": ")
    return Stopped("failed", storable(summary), storable("".join(told.format())))


def _check_resumable(run: Run, plan: ProgramPlan) -> None:
    if run.program is None:
        raise UsageError(f"Run {run.run} is a learner's. Go on with `resume({run.run})`.")
    if run.status == "running":
        raise TreebenchError(f"Run {run.run} is still running.")
    given = {
        "learner": plan.learner,
        "corpus": plan.corpus and plan.corpus.name,
        "test": plan.test and plan.test.name,
        "seed": plan.seed,
        "measure": plan.measure,
    }
    pairs: dict[str, tuple[object, object]]
    pairs = {name: (getattr(run, name), now) for name, now in given.items() if now is not None}
    for name in sorted({*run.options, *plan.options}):
        pairs[f"option {name}"] = run.options.get(name), plan.options.get(name)
    for name, pair in pairs.items():
        then, now = (to_json(each, sort_keys=True) for each in pair)
        if then != now and pair[0] != pair[1]:
            raise UsageError(
                f"The {name} of run {run.run} is {then}, not {now}. "
                "Resume it as it was, or start a new run."
            )


def _changed_code(run: Run, plan: ProgramPlan, versions: Mapping[str, str]) -> list[str]:
    """The run keeps the commit and versions that it began with, so others are warned of."""
    others = [
        f"{name} {now}" for name, now in versions.items() if run.versions.get(name, now) != now
    ]
    then, now = run.program, plan.program
    if then and now.commit and (then.commit, then.dirty) != (now.commit, now.dirty):
        others.append(f"commit {now.commit[:12]}{' with changes' * bool(now.dirty)}")
    return [f"It went on with other code: {', '.join(others)}."] if others else []

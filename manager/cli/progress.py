"""Progress bars on standard error, shown only on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import treebench as tb


@contextmanager
def watching(description: str) -> Iterator[tb.Watch]:
    """A bar that shows whatever state it was last given."""
    if not sys.stderr.isatty():
        yield lambda state: None
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=24),
        bars.TextColumn("{task.fields[text]}", markup=False),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as display:
        task = display.add_task(description, total=None, text="")

        def show(state: tb.Progress) -> None:
            count = f"{state.done:,}" + (f"/{state.total:,}" if state.total else "")
            text = f"{count} {state.detail}".rstrip()
            text = text if state.run is None else f"run {state.run}: {text}"
            display.update(task, completed=state.done, total=state.total, text=text)

        yield show

"""What a command shows while it works: a bar, and what is being compiled on a first run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import Progress

from app.commands.terminal import Terminal


@contextmanager
def progress(doing: str, *, here: bool) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share that is done. Only work done `here` may compile."""
    notes = Terminal(stderr=True)
    with Progress(console=notes, transient=True, disable=not notes.is_terminal) as bar:
        task = bar.add_task(doing, total=1)

        def show(share: float) -> None:
            bar.update(task, completed=share)

        if here:
            with _compiling_shown(bar):
                yield show
        else:
            yield show


@contextmanager
def _compiling_shown(bar: Progress) -> Iterator[None]:
    """A line for each subject, which a log keeps too, and on a terminal a count that moves."""
    from epifill.studies.compile_watch import watching_compilation

    task, told = bar.add_task("", total=None, visible=False), set[str]()

    def show(subject: str | None, functions: int) -> None:
        if subject and subject not in told:
            if not told:
                bar.console.print(
                    "A first run compiles what it needs, and keeps it for later runs."
                )
            told.add(subject)
            bar.console.print(f"Compiling {subject}...")
        bar.update(task, description=f"Functions compiled: {functions}", visible=bool(subject))

    with watching_compilation(show):
        yield

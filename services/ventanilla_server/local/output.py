"""What the user sees of slow steps, and of other programs' output."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from ventanilla.language import Text, preferred_language, printable

# Shared, so that a step inside another draws its bar below the first.
console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)

# Takes the work done and the work in all, in any one unit.
ReportProgress = Callable[[int, int], None]


@contextmanager
def progress(text: Text, /, **params: object) -> Iterator[ReportProgress]:
    """Say what is going on, with a moving bar if stderr is a terminal."""
    console.print(text.render(preferred_language(), **params))
    columns = SpinnerColumn(), BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(
            task, completed=done, total=total, description=f"{done}/{total}"
        )


def quotation(lines: Iterable[str]) -> Text:
    """A program's words as one parameter of an error, which keeps their line breaks."""
    block = "\n".join(f"    {printable(line.strip(), longest=1000)}" for line in lines)
    return Text(block, block) if block else Text("    (nada)", "    (nothing)")

"""Getting started: `swarmstudy init` and `swarmstudy list`."""

import shlex
from pathlib import Path

import click

from study.commands.shared import PATH, console
from study.terminal.lines import say
from study.terminal.wording import listed


@click.command(short_help="Write a commented starter study, or copy an example.")
@click.argument("file", type=PATH, required=False)
@click.option(
    "--example", metavar="NAME", help="Copy this example; `swarmstudy list examples` names them."
)
def init(file: Path | None, example: str | None) -> None:
    """Write a commented starter study, or copy an example. No file is replaced.

    FILE is study.yaml by default. An example keeps its own name, unless FILE names another file or
    a folder for it.
    """
    from study.studyfile import write_starter
    from study.studyfile.examples import find_example

    if example is None:
        written = [file or Path("study.yaml")]
        write_starter(written[0])
    else:
        written = find_example(example).copy(file)
    runs = example is None or written[0].suffix in (".yaml", ".yml")
    advice = f" Run it with: swarmstudy run {shlex.quote(str(written[0]))}" if runs else ""
    say(console, f"Wrote {listed(list(map(str, written)))}.{advice}")


@click.command("list")
@click.argument(
    "what",
    metavar="algorithms|problems|examples",
    type=click.Choice(["algorithms", "problems", "examples"], case_sensitive=False),
)
@click.argument("names", metavar="[NAME]...", nargs=-1)
def list_(what: str, names: tuple[str, ...]) -> None:
    """List the algorithms with their parameters, the problems, or the examples.

    With a NAME or several, only those.
    """
    from study.commands.listing import print_algorithms, print_examples, print_problems

    lists = {"algorithms": print_algorithms, "problems": print_problems, "examples": print_examples}
    lists[what](console, names)

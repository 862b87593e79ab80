"""The entry point of the `swarmstudy` command."""

import gc

import click

from study.commands import catalog, check, cluster, protocols, results, run, tracking
from study.commands.exits import ExplainingGroup
from swarmstudy import __version__

COMMANDS = (
    run.run,
    protocols.reproduce,
    protocols.audit,
    protocols.compete,
    catalog.init,
    catalog.list_,
    results.report,
    results.export,
    check.check,
    tracking.ui,
    tracking.sync,
    cluster.cluster,
    cluster.pack,
)


@click.group(
    cls=ExplainingGroup,
    commands=COMMANDS,
    epilog="Exit status: 0 done, 1 some runs failed or a design is infeasible, 2 bad input.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="swarmstudy %(version)s", help="Print the version.")
def app() -> None:
    """Compare, tune and audit metaheuristic optimizers, on a laptop or a Ray cluster."""


def main(arguments: list[str] | None = None) -> None:
    gc.freeze()  # The imports made many objects that last, and searching them is slow.
    gc.enable()
    app(arguments, prog_name="swarmstudy")

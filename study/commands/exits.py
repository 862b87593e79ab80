"""How a command ends: with a message and an exit status, where a traceback would say less."""

import errno
import sys
from typing import Any, NoReturn

import click

from study.terminal.notes import as_notes
from study.terminal.signals import Terminated
from swarmstudy.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED, TERMINATED = 1, 2, 130, 143


class ExplainingGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order given

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with as_notes(_say):
                return super().invoke(ctx)
        except InputError as error:
            _end(BAD_INPUT, str(error))
        except UnicodeEncodeError as error:
            if sys.getfilesystemencoding() == "utf-8":
                raise
            _end(
                BAD_INPUT,
                f"this locale's encoding, {error.encoding}, cannot write {error.object!a}. "
                "Set PYTHONUTF8=1, and run the command again.",
            )
        except BrokenPipeError:
            raise
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            _end(FAILED, f"{error}" + (". Free some space; the same command resumes." * full))
        except KeyboardInterrupt as interrupt:
            sys.exit(TERMINATED if isinstance(interrupt, Terminated) else INTERRUPTED)


def _end(status: int, message: str) -> NoReturn:
    _say(message)
    sys.exit(status)


def _say(message: str) -> None:
    from rich.console import Console

    from study.terminal.lines import say

    say(Console(stderr=True), message)

import sys

from study.execution.output import relayed_output


class Actor:
    """Prints its marks as Ray relays them, after a last line that had no end."""

    def __init__(self, last_line):
        self.mark_output, self._last_line = self, last_line

    def remote(self, mark):
        print(f"(Worker pid=7) {self._last_line}{mark}")
        print(f"\x1b[36m(Worker pid=7)\x1b[0m {mark}", file=sys.stderr)


def test_the_users_lines_are_shown_without_marks_colours_or_obituaries(capsys):
    streams = sys.stdout, sys.stderr
    with relayed_output() as catch_up:
        print("\x1b[36m(Worker pid=7, ip=10.0.0.2)\x1b[0m f(x) = 1")
        print("\x1b[33m(raylet)\x1b[0m A worker died or was killed while executing a task\nWhy")
        print()
        catch_up([Actor(""), Actor("(done) ")])
    shown = "(Worker pid=7, ip=10.0.0.2) f(x) = 1\n\n(Worker pid=7) (done) \n"
    assert capsys.readouterr() == (shown, "")
    assert (sys.stdout, sys.stderr) == streams

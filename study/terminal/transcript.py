"""What something prints, as text that can be kept and printed later."""

import io
from collections.abc import Callable

from rich.console import Console
from rich.text import Text


def layout(console: Console) -> str:
    """Consoles that have this in common can show each other's transcripts."""
    return f"{console.width} {console.encoding}"


def transcript(printer: Callable[[Console], None], like: Console) -> str:
    """What `printer` would print there, with its styles as ANSI codes."""
    file = io.TextIOWrapper(written := io.BytesIO(), like.encoding, newline="")
    printer(Console(file=file, width=like.width, color_system="standard", force_jupyter=False))
    return written.getvalue().decode(like.encoding)


def print_transcript(text: str, console: Console) -> None:
    if text:
        console.print(Text.from_ansi(text.removesuffix("\n")), soft_wrap=True)

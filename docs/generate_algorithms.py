"""Rewrite the tables in algorithms.md from the algorithms' declarations."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from algorithms import Algorithm, Parameter, all_algorithms
from algorithms.catalog import FAMILIES
from algorithms.parameter import Value

PAGE = Path(__file__).with_name("algorithms.md")


def updated(page: str) -> str:
    """The page with each part between `<!-- name -->` and `<!-- end -->` written afresh."""
    for name, blocks in {"algorithms": _algorithms(), "parameters": _parameters()}.items():
        before, after = re.split(f"<!-- {name} -->.*?<!-- end -->", page, flags=re.DOTALL)
        page = "\n\n".join([f"{before}<!-- {name} -->", *blocks, f"<!-- end -->{after}"])
    return page


def _algorithms() -> Iterator[str]:
    rows = (
        [f"[`{a.name}`](#{a.name})", family, a.title, a.citation, str(a.min_population)]
        for family in FAMILIES
        for a in all_algorithms(family).values()
        if not a.preset_of
    )
    yield _table(["Id", "Family", "Algorithm", "Source", "Least population"], rows)
    yield (
        "A preset is an algorithm with other defaults, and has the same source: a paper's "
        "ablation, or [a tuned setting](presets.md)."
    )
    known = all_algorithms()
    ablations = (
        [f"`{a.name}`", a.title, f"[`{a.preset_of}`](#{a.preset_of})", _changes(a, base)]
        for a in known.values()
        if (base := known.get(a.preset_of or ""))
    )
    yield _table(["Id", "Preset", "Of", "With"], ablations)


def _parameters() -> Iterator[str]:
    for declared in all_algorithms().values():
        if declared.preset_of:
            continue
        yield f"### {declared.name}"
        rows = [
            [f"`{p.name}`", _shown(p.default), p.valid, _sweep(p), p.meaning]
            for p in declared.parameters
        ]
        heads = ["Parameter", "Default", "Valid", "Suggested sweep", "Meaning"]
        yield _table(heads, rows) if rows else "No parameters."


def _changes(ablation: Algorithm, base: Algorithm) -> str:
    changed = ablation.resolve().items() - base.resolve().items()
    if ablation.own_population != base.own_population:
        changed.add(("population", ablation.default_population(1)))
    return ", ".join(f"`{name}: {_shown(value)}`" for name, value in sorted(changed))


def _sweep(parameter: Parameter) -> str:
    values = (" to " if parameter.numeric else ", ").join(map(_shown, parameter.sweep or ()))
    return values + (", logarithmic" if parameter.log else "")


def _shown(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def _table(heads: list[str], rows: Iterable[list[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")

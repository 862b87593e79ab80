"""A study file's `reference`: the algorithm that the tables test against the others."""

from study.model import Study
from study.studyfile.node import Node
from study.studyfile.reader import Context, SectionReader
from swarmstudy.errors import InputError, suggest


def _read(node: Node, context: Context) -> tuple[dict[str, str], Node]:
    name, labels = node.name("reference"), [chosen.entry.label for chosen in context.algorithms]
    alike = [label for label in labels if label.casefold() == name.casefold()]
    if name not in labels and len(alike) != 1:
        node.refuse(
            f'the reference "{name}" is not the label of an algorithm in this study. '
            f"{suggest(name, labels)}"
        )
    return {"reference": name if name in labels else alike[0]}, node


def _checked_runs(study: Study) -> int:
    if study.axes:
        raise InputError("a sweep compares settings, and has no reference algorithm. Remove it.")
    return len(study.algorithms) * len(study.problems) * study.runs


SECTION = SectionReader(_read, _checked_runs)

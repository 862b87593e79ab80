"""`swarmstudy reproduce`: a paper's tables, rerun under its protocol and judged cell by cell."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from study.kinds.kind import Kind
from study.kinds.reproduce.choice import KEY, reproduction_of
from study.model import Study
from study.model.plan import Task
from study.report.content import Section
from study.terminal.wording import counted

if TYPE_CHECKING:
    from study.results.reader import Results


class ReproductionKind(Kind):
    key = KEY
    views = ("reproduction.csv", "printed-designs.csv")
    accumulates = True
    adds_labels = False

    def title(self, study: Study) -> str:
        chosen = reproduction_of(study)
        return f"the {'quick' if chosen.quick else 'full'} reproduction of {chosen.paper}"

    def merged(self, old: Study, new: Study) -> Study:
        chosen = reproduction_of(new)
        tables = tuple(sorted({*reproduction_of(old).tables, *chosen.tables}))
        return chosen.model_copy(update={"tables": tables}).marking(new)

    def tasks(self, study: Study) -> list[Task]:
        from study.kinds.reproduce.planning import reproduction_tasks

        return reproduction_tasks(study)

    def describe(self, study: Study) -> str:
        cells, runs = len(self.tasks(study)), self.planned_runs(study) or 0
        return f"{counted(cells, 'cell')}, {counted(runs, 'run')} in all."

    def protocol(self, study: Study) -> str:
        return "Each algorithm runs on the problems of its tables, as often as those state."

    def sections(self, results: "Results") -> Sequence[Section]:
        from study.kinds.reproduce.findings import reproduction_sections

        return reproduction_sections(results)


KIND = ReproductionKind()

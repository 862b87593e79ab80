"""One measured figure beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    measure: str
    value: float
    target: float | None = None
    detail: str = ""
    at_most: bool = False  # whether the target is a ceiling

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value <= self.target if self.at_most else self.value >= self.target

    def __str__(self) -> str:
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        line = f"{self.measure:<58}{value:>8}"
        if self.target is not None:
            bound = f"{'<=' if self.at_most else '>='} {self.target:g}"
            line += f"  {bound:<8} {'met' if self.met else 'MISSED'}"
        return f"{line}\n    {self.detail}" if self.detail else line

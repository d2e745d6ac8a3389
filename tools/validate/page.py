"""The validation page: one section for each study."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

INTRODUCTION = """\
# Validation

This page compares vcobim with exact solutions, with independent methods and with published work, so
that you can judge how far to trust a result and how fine a mesh you need.

`make validate` runs the cases in `inputs/validation/` and writes this page. It fails if a target is
missed. Each target lies a little above the error that the method has, so that a loss of accuracy
shows. `make validate ONLY=drops` renews one section, by the name in its heading. Finished runs stay
in `results/validation/`, and are used again until the case or the program changes.

The targets for the red cell's preset are distances from measurements instead. Its published
parameters miss three of them, so the studies `red-tweezers` and `relaxation` fail. The study `peer`
compares the solver with the code of those parameters' authors.

No physical parameter is fitted, but the [quadrature](method.md#quadrature) has one constant that
is. Published numbers were taken from the public secondary source that is named with each, and not
from the original papers. Long runs of the paper's vessel, and its viscosity beside Pries' law, are
among the [studies](studies.md).

Throughout, μ is the viscosity of the outer fluid, a is a body's radius, and λ is the viscosity
inside the body over μ. A mesh with four times the triangles has edges of half the length. If that
divides the error by 2ᵖ, the table gives p as the order. Where the reference is exact, the order
comes from the two finest meshes. Elsewhere it comes from the differences between three meshes.
"""


@dataclass
class Section:
    """Some text, then tables. `met` turns false once a row misses its target."""

    parts: list[str] = field(default_factory=list)
    met: bool = True

    def say(self, text: str) -> None:
        self.parts.append("\n" + textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False))

    def table(self, *header: str) -> None:
        self.parts.append("")
        self.row(*header)
        self.parts.append("|---" * len(header) + "|")

    def row(self, *cells: object) -> None:
        self.parts.append("| " + " | ".join(map(str, cells)) + " |")

    def verdict(self, holds: bool, target: str) -> str:
        """A cell that states a target. Write `holds` so that NaN makes it false."""
        self.met = self.met and holds
        return f"{target}: {'met' if holds else '**missed**'}"

    def within(self, error: float, limit: float) -> str:
        return self.verdict(abs(error) <= limit, f"{100 * limit:g} %")


def percent(share: float) -> str:
    return f"{100 * share:+.2f} %"


def order_of_errors(coarse: float, fine: float) -> float:
    return math.log2(abs(coarse / fine)) if coarse and fine else math.nan


def order_of_values(values: Sequence[float]) -> float:
    """From three results, each at half the step of the one before."""
    return order_of_errors(values[1] - values[0], values[2] - values[1])


def update_page(path: Path, headings: Sequence[str], renewed: Mapping[str, Section]) -> None:
    """Writes the sections in the order of `headings`, keeping those that were not renewed."""
    before = path.read_text(encoding="utf-8") if path.exists() else ""
    bodies = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", before, flags=re.MULTILINE))
    bodies |= {heading: "\n".join(section.parts) for heading, section in renewed.items()}
    sections = [f"\n## {h}\n\n{bodies[h].strip()}\n" for h in headings if h in bodies]
    path.write_text(INTRODUCTION + "".join(sections), encoding="utf-8")

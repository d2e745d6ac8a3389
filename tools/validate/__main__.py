"""python -m validate [STUDY]...: runs studies, and renews their sections of the page."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from . import blood, lift, particles, red_cell, rheology, shear, sound, steady
from .page import Section, update_page
from .runner import RunError, Runner

STUDIES: dict[str, tuple[str, Callable[[Runner, Section], None]]] = {
    "exact": ("Exact flows", steady.exact_flows),
    "channels": ("Poiseuille and Couette", steady.channels),
    "settling": ("Hadamard and Rybczynski", steady.settling),
    "arrays": ("Hasimoto, and Zick and Homsy", steady.arrays),
    "particles": ("Rigid particles", particles.particles),
    "sheared": ("The sheared cell", rheology.sheared_cell),
    "random": ("Random spheres", rheology.random_spheres),
    "breathing": ("A cell that breathes", rheology.breathing),
    "drops": ("Drops in weak shear", shear.drops),
    "lift": ("Drift away from a wall", lift.lift),
    "capsules": ("Capsules in shear", shear.capsules),
    "integrators": ("Order of the integrators", shear.integrators),
    "refinement": ("Refinement", shear.refinement),
    "sound": ("Bubbles in sound", sound.sound),
    "tweezers": ("Optical tweezers", blood.tweezers),
    "red-tweezers": ("A real red cell between tweezers", red_cell.tweezers),
    "relaxation": ("Relaxation of a red cell", red_cell.relaxation),
    "peer": ("A red cell beside another code", red_cell.peer),
    "treading": ("Tank treading", red_cell.treading),
    "tube": ("A red cell in a narrow tube", red_cell.tube),
    "viscous-drop": ("A drop with a viscous surface", red_cell.viscous_drop),
}


def heading(name: str) -> str:
    return f"{STUDIES[name][0]} (`{name}`)"


def run_study(name: str, run: Runner) -> Section:
    section = Section()
    try:
        STUDIES[name][1](run, section)
    except RunError as error:
        section.say(section.verdict(False, f"Every run should finish, but {error}"))
    return section


def main() -> int:
    parser = argparse.ArgumentParser(prog="validate", description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"of {', '.join(STUDIES)}; all by default")
    parser.add_argument("--program", type=Path, default=Path("build/vcobim"))
    parser.add_argument("--results", type=Path, default=Path("results/validation"))
    parser.add_argument("--page", type=Path, default=Path("docs/validation.md"))
    options = parser.parse_args()
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"there is no study '{unknown[0]}'; choose from {', '.join(STUDIES)}")
    run = Runner(options.program.resolve(), options.results, lambda t: print(" ", t, flush=True))
    missed = []
    for name in options.studies or STUDIES:
        print(heading(name), flush=True)
        section = run_study(name, run)
        update_page(options.page, list(map(heading, STUDIES)), {heading(name): section})
        missed += [] if section.met else [name]
    print(f"Targets missed in: {', '.join(missed)}" if missed else "Every target is met.")
    print(f"The figures are in {options.page}.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

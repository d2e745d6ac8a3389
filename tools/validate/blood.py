"""Red cells, beside experiments. These are reported as they come out."""

import numpy as np

from vcobim.arrays import Array

from .page import Section
from .runner import Runner

# Force in pN: the diameters along and across it in µm, from Mills et al. and from Suresh et al.
TWEEZERS = {
    30.78: ((9.99, 6.11), (10.40, 5.77)),
    67.69: ((12.31, 4.96), (12.81, 4.70)),
    108.9: ((13.64, 4.52), (14.32, 4.57)),
    193.1: ((15.29, 4.27), (16.24, 4.38)),
}
# Column: the shear modulus and the triangles.
CELLS = {
    "G = κ_S/3, 720 triangles": (5e-6 / 3, 720),
    "G = κ_S/3, 1,280 triangles": (5e-6 / 3, 1280),
    "G = κ_S, 720 triangles": (5e-6, 720),
}


def stretched_cell(
    run: Runner, force: float, modulus: float, triangles: int
) -> tuple[Array, float]:
    """The two diameters in µm, and the share by which they still changed over the last 5 ms."""
    settings = {
        "objects.rbc.stretch.force": [force * 1e-12, 0, 0],
        "objects.rbc.membrane.shear_modulus": modulus,
        "objects.rbc.triangles": triangles,
    }
    results = run("validation/tweezers", settings)
    before, last = (np.ptp(results.frame(t).points, axis=0)[:2] for t in results.frame_times[-2:])
    return 1e6 * last, float(np.abs(last / before - 1).max())


def spread(shares: Array) -> str:
    return f"{100 * shares.min():+.0f} to {100 * shares.max():+.0f} %"


def tweezers(run: Runner, page: Section) -> None:
    page.say("""A red cell is pulled apart by two opposite forces, each of which acts on 2 % of its
        surface. The table gives its diameters along and across the pull, in µm, after 40 ms. This
        project reads the paper's modulus κ_S = 5 µN/m as a shear modulus G = κ_S/3, and the last
        column shows the other possible reading. This section has no target.""")
    page.say("""The measurements are those of Mills et al. (Mol. Cell. Biomech. 1, 2004) and of
        Suresh et al. (Acta Biomater. 1, 2005), as digitised in cselab's tRBC-UQ. HemoCell's copy of
        the latter has error bars along the pull of ±0.9 µm at the least force, and of ±1.8 µm at
        the greatest.""")
    page.table("Force, pN", "Mills", "Suresh", *CELLS)
    drifts: list[float] = []
    excess = []
    for force, measured in TWEEZERS.items():
        cells = [stretched_cell(run, force, *model) for model in CELLS.values()]
        ours, drift = zip(*cells, strict=True)
        page.row(force, *(f"{along:.2f} / {across:.2f}" for along, across in (*measured, *ours)))
        drifts += drift
        excess.append(np.array(ours) / np.mean(measured, axis=0) - 1)
    page.say(f"""Over the last 5 ms no diameter changed by more than {100 * np.max(drifts):.2f} %.
        The next table shows how far each cell lies from the mean of the two measurements, over the
        four forces.""")
    page.table("Cell", "Along the pull", "Across it")
    for name, shares in zip(CELLS, np.transpose(excess, (1, 2, 0)), strict=True):
        page.row(name, *map(spread, shares))

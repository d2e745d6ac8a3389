"""Drops and capsules in simple shear."""

from itertools import pairwise

import numpy as np

from vcobim import Frame, Run
from vcobim.arrays import Array

from .page import Section, order_of_errors, order_of_values, percent
from .runner import Runner
from .spectral import spectral_deformation
from .steady import MESHES

WEAK_SHEAR = 0.01
# Capillary number: the time to run, and the two published deformations.
CAPSULES = {
    0.025: (3, 0.1499, 0.1630),
    0.05: (4, 0.2612, 0.2793),
    0.1: (6, 0.3845, 0.3921),
    0.2: (9, 0.4940, 0.5005),
}
BENDING_RANGE = (0.1334, 0.1641)
# Integrator: its order, and the longest of its three steps. `auto` is the default.
INTEGRATORS = {"auto": (3, 0.4), "bs3": (3, 0.1), "rk4": (4, 0.1), "cash-karp": (5, 0.2)}

# The errors that are allowed at 1,280 triangles, here and in the tests.
TAYLOR_LIMITS = {0: 0.014, 0.1: 0.013, 1: 0.012, 10: 0.007}
SPECTRAL_LIMITS = {0.1: 0.003, 0.2: 0.003}  # the other capsules must lie in the published range
REFINED_LIMIT = 0.008
ORDER_SHORTFALL = 0.3


def taylor_deformation(ratio: float) -> float:
    return WEAK_SHEAR * (19 * ratio + 16) / (16 * ratio + 16)


def relaxation_time(ratio: float) -> float:
    """In units of μa/γ."""
    return (2 * ratio + 3) * (19 * ratio + 16) / (40 * (ratio + 1))


def drop_kind(ratio: float) -> dict[str, object]:
    """The keys that give the object `drop` a viscosity ratio."""
    return {"objects.drop.viscosity_ratio": ratio} if ratio else {"objects.drop.type": "bubble"}


def drop_deformation(run: Runner, ratio: float, triangles: int) -> float:
    end, kind = round(8 * relaxation_time(ratio)), drop_kind(ratio)
    times = {"time.end": end, "output.every": end, "output.mesh_every": end}
    results = run("validation/sheared-drop", {"objects.drop.triangles": triangles, **kind, **times})
    return float(results.objects["taylor_deformation"][-1])


def drops(run: Runner, page: Section) -> None:
    page.say(f"""A drop of surface tension γ in a shear flow has the capillary number
        Ca = μ a (shear rate)/γ. Its deformation D is the difference of its longest and shortest
        axes over their sum. The table gives D/Ca at Ca = {WEAK_SHEAR}, after eight relaxation
        times, beside Taylor's law D/Ca = (19λ + 16)/(16λ + 16). That law is of first order in Ca.
        It leaves out the drop's rotation, which at λ = 10 lowers D by about half a per cent.""")
    page.table("λ", "D/Ca", "320 triangles", "1,280", "5,120", "Error at 1,280", "Order", "Target")
    for ratio, limit in TAYLOR_LIMITS.items():
        ours = [drop_deformation(run, ratio, triangles) for triangles in MESHES]
        error = ours[1] / taylor_deformation(ratio) - 1
        values = (f"{d / WEAK_SHEAR:.4f}" for d in (taylor_deformation(ratio), *ours))
        order = f"{order_of_values(ours):.1f}"
        page.row(ratio, *values, percent(error), order, page.within(error, limit))


def section_deformation(frame: Frame) -> float:
    """(r_max - r_min)/(r_max + r_min) of the outline in the shear plane, z = 0."""
    # An edge in the plane must not seem to cross it, at a place that rounding decides.
    points = frame.points.copy()
    points[np.abs(points[:, 2]) < 1e-4 * np.ptp(points[:, 2]), 2] = 0
    start = points[frame.triangles].reshape(-1, 3)
    end = points[np.roll(frame.triangles, 1, axis=1)].reshape(-1, 3)
    crossing = (start[:, 2] > 0) != (end[:, 2] > 0)
    start, end = start[crossing], end[crossing]
    outline = start + (start[:, 2] / (start[:, 2] - end[:, 2]))[:, None] * (end - start)
    radii = np.linalg.norm(outline, axis=1)
    return float(np.ptp(radii) / (radii.max() + radii.min()))


def capsule_deformation(run: Runner, capillary: float, bending: float, triangles: int) -> float:
    """The mean over the last unit of time."""
    end, modulus = CAPSULES[capillary][0], 1 / (3 * capillary)
    settings = {
        "objects.capsule.triangles": triangles,
        "objects.capsule.membrane.shear_modulus": modulus,
        "objects.capsule.membrane.bending_modulus": 3 * modulus * bending,
        "time.end": end,
    }
    results = run("validation/sheared-capsule", settings)
    return float(np.mean([section_deformation(results.frame(end - k / 4)) for k in range(4)]))


def beyond(value: float, low: float, high: float) -> float:
    """How far a value lies outside a range, relative to the nearer end."""
    return float(value / np.clip(value, low, high) - 1)


def against_range(value: float, low: float, high: float) -> str:
    off = beyond(value, low, high)
    return "within" if off == 0 else f"{100 * abs(off):.1f} % {'above' if off > 0 else 'below'}"


def capsules(run: Runner, page: Section) -> None:
    page.say("""The capsule starts as a sphere, and has λ = 1 and a neo-Hookean membrane of shear
        modulus G and bending modulus κ. Its capillary number is Ca = μ a (shear rate)/(3G). Its
        deformation is D = (r_max − r_min)/(r_max + r_min), where r is the distance of its outline
        in the shear plane from its centre. We average D over the last unit of time.""")
    page.say("""Without bending, the published range spans the results of Ramanujan and Pozrikidis
        (J. Fluid Mech. 361, 1998) and of Doddi and Bagchi (Int. J. Multiphase Flow 34, 2008). With
        bending it spans seven works, of which Guckenberger et al. (Comput. Phys. Commun. 207, 2016)
        give the lowest value. All are the last points of curves that are digitised in Basilisk's
        tests. The case with bending is not run on the finest mesh. No order is given where two
        meshes differ by less than 0.001, since D varies by that much as nodes pass through the
        plane.""")
    meshes = ("320 triangles", "1,280", "5,120")
    page.table("Ca", "κ/(3Ga²)", "Published", *meshes, "Off the range at 1,280", "Order", "Target")
    rows = [(capillary, 0.0, low, high) for capillary, (_, low, high) in CAPSULES.items()]
    for capillary, bending, low, high in [*rows, (0.05, 0.0375, *BENDING_RANGE)]:
        counts = MESHES[:2] if bending else MESHES
        ours = [capsule_deformation(run, capillary, bending, triangles) for triangles in counts]
        error = beyond(ours[1], low, high)
        has_better = capillary in SPECTRAL_LIMITS and not bending
        page.row(
            capillary,
            f"{bending:g}",
            f"{low:.4f} to {high:.4f}",
            *(f"{d:.4f}" for d in ours[:2]),
            "" if bending else f"{ours[2]:.4f}",
            percent(error) if error else "within it",
            "" if bending or np.abs(np.diff(ours)).min() < 1e-3 else f"{order_of_values(ours):.1f}",
            "see below" if has_better else page.verdict(error == 0, "in the range"),
        )
    capsules_by_harmonics(run, page)


def capsules_by_harmonics(run: Runner, page: Section) -> None:
    page.say("""The two strongest flows are judged by a reference whose convergence can be checked.
        `tools/validate/spectral.py` solves them in spherical harmonics up to a given degree, and
        shares no code or discretisation with vcobim.""")
    degrees = (12, 16)
    meshes = ("1,280 triangles", "5,120")
    page.table("Ca", *(f"Degree {d}" for d in degrees), *meshes, "Error at 1,280", "Target")
    findings = []
    for capillary, limit in SPECTRAL_LIMITS.items():
        end, low, high = CAPSULES[capillary]
        time = end - 0.375  # the middle of capsule_deformation's frames
        spectral = [spectral_deformation(capillary, time, degree) for degree in degrees]
        ours = [capsule_deformation(run, capillary, 0.0, triangles) for triangles in MESHES[1:]]
        error = ours[0] / spectral[-1] - 1
        values = (f"{d:.4f}" for d in (*spectral, *ours))
        page.row(capillary, *values, percent(error), page.within(error, limit))
        where = against_range(spectral[-1], low, high)
        findings.append(
            f"At Ca = {capillary} the spectral solution lies {where} the published range."
        )
    page.say(" ".join(findings))


def strongly_sheared_drop(run: Runner, triangles: int, refine: bool) -> Run:
    settings = {
        "flow.gradient": [[0, 0.35, 0], [0, 0, 0], [0, 0, 0]],
        "objects.drop.triangles": triangles,
        "numerics.refine": refine,
        "time": {"end": 50},
        "output": {"every": 5, "mesh_every": 50},
    }
    return run("validation/sheared-drop", settings)


def refinement(run: Runner, page: Section) -> None:
    page.say("""A drop with λ = 1 is sheared at Ca = 0.35, which is close to where it breaks up. The
        table gives its deformation at the time 50 μa/γ, on fixed meshes and on one that is refined
        during the run. The reference is the fixed mesh of 5,120 triangles.""")
    page.table("Mesh", "Triangles at the end", "D", "Difference", "Target")
    finest = strongly_sheared_drop(run, 5120, False).objects["taylor_deformation"][-1]
    for triangles, refine in ((5120, False), (1280, False), (320, False), (320, True)):
        objects = strongly_sheared_drop(run, triangles, refine).objects
        error = objects["taylor_deformation"][-1] / finest - 1
        page.row(
            f"{triangles:,}, {'refined' if refine else 'fixed'}",
            f"{objects['triangles'][-1]:,.0f}",
            f"{objects['taylor_deformation'][-1]:.4f}",
            percent(error) if triangles < 5120 else "",
            page.within(error, REFINED_LIMIT) if refine else "",
        )


def final_positions(run: Runner, integrator: str, step: float, stiff: bool) -> Array:
    settings = {
        "flow.gradient": [[0, WEAK_SHEAR, 0], [0, 0, 0], [0, 0, 0]],
        "objects.capsule.triangles": 320 if stiff else 80,
        "objects.capsule.membrane.shear_modulus": 1,
        "objects.capsule.membrane.bending_modulus": 0.1 if stiff else 0,
        "numerics.precision": "double",
        "time": {"end": 0.8, "integrator": integrator, "step": step, "rtol": 1, "atol": 1},
        "output": {"every": 0.8, "mesh_every": 0.8},
    }
    return run("validation/sheared-capsule", settings).frame().points


def step_differences(run: Runner, integrator: str) -> list[float]:
    """The largest change in a node's last position, each time the step is halved."""
    steps = [INTEGRATORS[integrator][1] / 2**halvings for halvings in range(3)]
    ends = [final_positions(run, integrator, step, integrator == "auto") for step in steps]
    return [float(np.abs(a - b).max()) for a, b in pairwise(ends)]


def integrators(run: Runner, page: Section) -> None:
    page.say("""A capsule of 80 triangles lies in weak shear, with tolerances so wide that every
        step has the same length h. The table gives the largest change in a node's final position,
        in radii, when that length is halved. The default, `auto`, is the exponential integrator.
        It is the same as `bs3` where nothing is stiff, so its capsule has 320 triangles and resists
        bending. In a strong flow an order above three may not show, because triangles then pass in
        and out of each other's local quadrature, whose weight has only two continuous
        derivatives.""")
    page.table("Integrator", "h", "From h to h/2", "From h/2 to h/4", "Order", "Target")
    for integrator, (wanted, step) in INTEGRATORS.items():
        differences = step_differences(run, integrator)
        order = order_of_errors(*differences)
        page.row(
            f"`{integrator}`",
            step,
            *(f"{difference:.1e}" for difference in differences),
            f"{order:.2f}",
            page.verdict(order > wanted - ORDER_SHORTFALL, str(wanted)),
        )

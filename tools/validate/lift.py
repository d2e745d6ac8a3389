"""The drift of a sheared drop away from a wall, which is what keeps soft objects off it."""

from .page import Section, percent
from .runner import Runner
from .shear import drop_kind, relaxation_time

# Of inputs/validation/drop-beside-a-wall.yaml, whose radius and shear rate are 1.
CAPILLARY = 0.05
NEAR_WALL, FAR_WALL = 4, 20

RATIOS = (0, 1)
LIMIT = 0.01  # at 1,280 triangles, here and in the tests


def chan_and_leal(ratio: float) -> float:
    """The drift, with each wall taken as if it were alone."""
    deformation = CAPILLARY * (19 * ratio + 16) / (16 * ratio + 16)
    factor = 3 * (54 + 97 * ratio + 54 * ratio**2) / (280 * (1 + ratio) ** 2)
    return deformation * factor * (NEAR_WALL**-2 - FAR_WALL**-2)


def drift(run: Runner, ratio: float, triangles: int) -> float:
    end = round(10 * CAPILLARY * relaxation_time(ratio), 1)
    times = {"time.end": end, "output.every": end, "output.mesh_every": end}
    settings = {"objects.drop.triangles": triangles, **drop_kind(ratio), **times}
    results = run("validation/drop-beside-a-wall", settings)
    return float(results.objects.where(name="drop")["uz"][-1])


def lift(run: Runner, page: Section) -> None:
    page.say(f"""A sheared drop at the distance h from a wall drifts away from it. To first order in
        Ca and for a large h, Chan and Leal found the speed
        3 (54 + 97λ + 54λ²)/(280 (1 + λ)²) D (a/h)², in units of a times the shear rate, where D
        follows Taylor's law. Here Ca = {CAPILLARY} and h = {NEAR_WALL}a. The reference takes off
        the same term for the opposite wall, at {FAR_WALL}a. The table gives a thousand times the
        speed, after ten relaxation times. What the law leaves out is of the order of a per cent
        here, so no order is given.""")
    page.table("λ", "Reference", "320 triangles", "1,280", "Error at 1,280", "Target")
    for ratio in RATIOS:
        ours = [drift(run, ratio, triangles) for triangles in (320, 1280)]
        error = ours[1] / chan_and_leal(ratio) - 1
        values = (f"{1000 * speed:.3f}" for speed in (chan_and_leal(ratio), *ours))
        page.row(ratio, *values, percent(error), page.within(error, LIMIT))
    page.say("""This drift is under 2e-4 of the walls' speed, and the linear solver's tolerance is
        a share of that speed. At the default `numerics.gmres_tolerance` of 1e-4 the bubble drifts
        up to a half too slowly, and at 1e-5 it is within 2 %. The case uses 1e-6. Lower it likewise
        if a motion so slow is what you measure.""")

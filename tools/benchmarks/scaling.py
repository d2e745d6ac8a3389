"""Prints the model of scaling in docs/gpu.md, which says where each constant comes from."""

import math

NODES_PER_CELL, VOLUME_PER_CELL = 362, 78**3 / 1000  # in cubic micrometres
GHOST_SHELL = 7.1  # micrometres round a rank's box in which it holds the cells

# Seconds for each node and evaluation.
OWN_KERNELS = 140e3 / 5e12 + 6e3 / 1e12
GHOST_KERNELS = 2e3 / 1e12
OWN_TRANSFERS, GHOST_TRANSFERS = 120 / 20e9, 24 / 20e9 + 24 / 5e9
HOST_GAIN = 4  # of a rank's threads
OWN_HOST = 60e-9 / HOST_GAIN

GHOST_BYTES, GRID_BYTES = 48, 240  # between GPUs, for each ghost node and each own one
EVERY_CELL = 100e-9  # on each rank, for each cell of the whole suspension
LATENCY, RANKS_LATENCY, MESSAGE = 0.9e-3, 0.3e-3, 2e-6
IMBALANCE = 1.04
LINKS = {"NVLink": 200e9, "PCIe or a network": 20e9}


def ghost_share(cells: int, gpus: int) -> float:
    """The cube is halved along each axis in turn."""
    side = math.pow(cells * VOLUME_PER_CELL, 1 / 3)
    halvings = round(math.log2(gpus))
    parts = [1 << (halvings + axis) // 3 for axis in range(3)]
    return math.prod(min(n, 1 + 2 * GHOST_SHELL * n / side) for n in parts) - 1


def seconds(cells: int, gpus: int, link: float) -> float:
    own = cells * NODES_PER_CELL / gpus
    alone = own * (OWN_KERNELS + OWN_TRANSFERS + OWN_HOST) + cells * EVERY_CELL + LATENCY
    if gpus == 1:
        return alone
    ghosts = own * ghost_share(cells, gpus)
    traffic = (ghosts * GHOST_BYTES + own * GRID_BYTES) / link
    waiting = RANKS_LATENCY + 4 * (gpus - 1) * MESSAGE
    return IMBALANCE * (alone + ghosts * (GHOST_KERNELS + GHOST_TRANSFERS)) + traffic + waiting


def main() -> None:
    counts = (1, 2, 4, 8)
    print("| Modelled ms an evaluation | 1 GPU | 2 | 4 | 8 | Gain of 8 |\n" + "|---" * 6 + "|")
    for cells in (100, 1000, 10_000):
        for name, link in LINKS.items():
            times = [1e3 * seconds(cells, gpus, link) for gpus in counts]
            figures = " | ".join(f"{time:.3g}" for time in times)
            print(f"| {cells:,} cells, {name} | {figures} | {times[0] / times[-1]:.1f} |")
    network = LINKS["PCIe or a network"]
    for cells in (10_000, 640_000):
        print(f"{cells:,} cells on 512 GPUs: {1e3 * seconds(cells, 512, network):.3g} ms")


if __name__ == "__main__":
    main()

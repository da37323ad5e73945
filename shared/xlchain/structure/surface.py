"""The solvent-accessible surface distance: the shortest way round the protein between Cβ atoms.

The idea is that of Jwalk (Bullock et al., Mol. Cell. Proteomics 2016). Space is a grid in
which a cell is closed when a water molecule centred there would overlap an atom. The two linked
side chains are taken away beyond Cβ, A* finds the shortest chain of open cells, and the path is
pulled straight wherever one of its cells can see a later one, which removes the grid's zigzag.
"""

import heapq
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from xlchain.kernels import inner_kernel, kernel, lean_kernel
from xlchain.structure.mapping import Residue
from xlchain.structure.model import Floats

PROBE_RADIUS = 1.4
EXIT_RADIUS = 4.5
"""How far from Cβ the path may enter the solvent. The atom itself closes the nearest 3.1 Å."""
_MARGIN = math.ceil(EXIT_RADIUS) + 1
_SIGHT_SAMPLES_PER_CELL = 2
_STEPS = np.array([step for step in itertools.product((-1, 0, 1), repeat=3) if any(step)])
Grid = NDArray[np.bool_]


def surface_distance(atoms: Floats, first: Residue, second: Residue, limit: float) -> float | None:
    """None where a residue is buried, or the path is longer than `limit`."""
    side_chains = [
        serial for chain, at in (first, second) for serial in chain.side_chain_serials(at)
    ]
    start, goal = (chain.beta_carbon(index) for chain, index in (first, second))
    return solvent_path_length(np.delete(atoms, side_chains, axis=0), start, goal, limit)


def solvent_path_length(atoms: Floats, start: Floats, goal: Floats, limit: float) -> float | None:
    """`atoms` has rows of x, y, z and radius. The grid's cells are 1 Å wide."""
    if math.dist(start, goal) > limit:
        return None
    # No path within the limit leaves the sphere of that diameter around the midpoint.
    half_width = math.ceil(limit / 2) + _MARGIN
    corner = np.round((start + goal) / 2) - half_width
    closed = np.zeros((2 * half_width + 1,) * 3, np.bool_)
    _close_cells(closed, atoms[:, :3] - corner, atoms[:, 3] + PROBE_RADIUS)
    start, goal = start - corner, goal - corner
    cells = shortest_cells(closed, start, goal)
    if not len(cells):
        return None
    for end in (start, goal):  # the way from Cβ to the solvent is free
        closed.flat[_cells_near(end, closed.shape)[0]] = False
    corners = _straightened(closed, np.array([start, *cells, goal]))
    length = float(np.linalg.norm(np.diff(corners, axis=0), axis=1).sum())
    return length if length <= limit else None


def shortest_cells(closed: Grid, start: Floats, goal: Floats) -> NDArray[np.int64]:
    """The open cells along the shortest path, in order; none where there is no path."""
    walled = closed.copy()
    for axis in range(3):
        walled.swapaxes(0, axis)[[0, -1]] = True
    width = len(closed)
    near, distances = _cells_near(start, closed.shape)
    entries, entry_costs = near[~walled.flat[near]], distances[~walled.flat[near]]
    if not len(entries) or walled.flat[_cells_near(goal, closed.shape)[0]].all():
        return np.empty((0, 3), np.int64)
    costs = np.where(walled.ravel(), -np.inf, np.inf)
    costs[entries] = entry_costs
    came_from = np.full(closed.size, -1)
    steps = (_STEPS @ [width * width, width, 1], np.linalg.norm(_STEPS, axis=1))
    cell = _search(costs, came_from, entries, steps, goal, width)
    path = []
    while cell >= 0:
        path.append(cell)
        cell = came_from[cell]
    return np.column_stack(np.unravel_index(np.array(path[::-1], np.int64), closed.shape))


def _cells_near(point: Floats, shape: tuple[int, ...]) -> tuple[NDArray[np.intp], Floats]:
    cube = np.indices((2 * _MARGIN + 1,) * 3).reshape(3, -1).T - _MARGIN + np.round(point)
    distances = np.linalg.norm(cube - point, axis=1)
    cells = np.ravel_multi_index(tuple(cube.astype(int).T), shape, mode="clip")
    keep = distances <= EXIT_RADIUS
    return cells[keep], distances[keep]


@lean_kernel
def _close_cells(closed: Grid, centres: Floats, radii: Floats) -> None:
    width = len(closed)
    for atom in range(len(radii)):
        x, y, z, radius = centres[atom, 0], centres[atom, 1], centres[atom, 2], radii[atom]
        for i in range(max(int(x - radius), 0), min(int(x + radius) + 1, width)):
            for j in range(max(int(y - radius), 0), min(int(y + radius) + 1, width)):
                for k in range(max(int(z - radius), 0), min(int(z + radius) + 1, width)):
                    if (i - x) ** 2 + (j - y) ** 2 + (k - z) ** 2 < radius**2:
                        closed[i, j, k] = True


@inner_kernel
def _distance_to(goal: Floats, cell: int, width: int) -> float:
    x, y, z = cell // (width * width), cell // width % width, cell % width
    return math.sqrt((x - goal[0]) ** 2 + (y - goal[1]) ** 2 + (z - goal[2]) ** 2)


@kernel
def _search(
    costs: Floats,
    came_from: NDArray[np.int64],
    entries: NDArray[np.intp],
    steps: tuple[NDArray[np.int64], Floats],
    goal: Floats,
    width: int,
) -> int:
    """A*. Returns the last cell, or -1. A closed or finished cell costs minus infinity."""
    offsets, lengths = steps
    queue = [(costs[cell] + _distance_to(goal, cell, width), cell) for cell in entries]
    heapq.heapify(queue)
    while queue:
        _, cell = heapq.heappop(queue)
        cost, costs[cell] = costs[cell], -np.inf
        if cost < 0:
            continue
        if _distance_to(goal, cell, width) <= EXIT_RADIUS:
            return cell
        for step in range(len(offsets)):
            onward, onward_cost = cell + offsets[step], cost + lengths[step]
            if onward_cost < costs[onward]:
                costs[onward], came_from[onward] = onward_cost, cell
                heapq.heappush(queue, (onward_cost + _distance_to(goal, onward, width), onward))
    return -1


def _straightened(closed: Grid, path: Floats) -> Floats:
    corners = [0]
    for ahead in range(2, len(path)):
        here = path[corners[-1]]
        samples = math.ceil(_SIGHT_SAMPLES_PER_CELL * math.dist(here, path[ahead])) + 1
        line = np.round(np.linspace(here, path[ahead], samples)).astype(int)
        if closed[tuple(line.T)].any():
            corners.append(ahead - 1)
    return path[[*corners, -1]]

import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from tests.structure.models import chain, link, pdb, sequence, table
from xlchain.formats.streams import open_input
from xlchain.structure.distances import add_distances
from xlchain.structure.model import read_model
from xlchain.structure.settings import DistanceSettings
from xlchain.structure.surface import EXIT_RADIUS, PROBE_RADIUS, shortest_cells, solvent_path_length

LEFT, RIGHT = np.array([-12.0, 0.3, 0.2]), np.array([12.0, 0.3, 0.2])
BALL = np.array([[0, 0.3, 0.2, 10 - PROBE_RADIUS]])


def test_open_solvent_gives_the_straight_line():
    goal = np.array([7.0, 11.0, -5.0])
    length = solvent_path_length(BALL + np.array([99, 0, 0, 0]), LEFT, goal, 60)
    assert length == pytest.approx(math.dist(LEFT, goal), rel=0.02)


def test_the_way_round_a_ball_is_two_tangents_and_an_arc():
    expected = 2 * math.sqrt(12**2 - 10**2) + 10 * (math.pi - 2 * math.acos(10 / 12))
    assert solvent_path_length(BALL, LEFT, RIGHT, 60) == pytest.approx(expected, rel=0.04)


def test_a_buried_end_or_a_path_beyond_the_limit_gives_none():
    assert solvent_path_length(BALL, LEFT, np.zeros(3), 60) is None
    assert solvent_path_length(BALL, LEFT, RIGHT, 30) is None


@pytest.mark.parametrize("seed", range(4))
def test_the_search_agrees_with_dijkstra(seed):
    closed = np.random.RandomState(seed).random_sample((18,) * 3) < 0.8
    start, goal = np.array([2.2, 3.1, 2.0]), np.array([15.5, 14.2, 15.0])
    cells = np.argwhere(~closed[1:-1, 1:-1, 1:-1]) + 1
    points = np.vstack([cells, start, goal])
    steps = cdist(points, points)
    reach = np.full_like(steps, math.sqrt(3) + 0.01)
    reach[-2:] = reach[:, -2:] = EXIT_RADIUS
    path = [start, *shortest_cells(closed, start, goal), goal]
    length = sum(itertools.starmap(math.dist, itertools.pairwise(path)))
    assert length == pytest.approx(dijkstra(steps * (steps <= reach), indices=len(cells))[-1])


def test_the_column_is_added_on_request(tmp_path):
    proteins = {"P": sequence(1)}
    (tmp_path / "p.pdb").write_text(pdb({"A": chain(proteins["P"])}))
    with open_input(tmp_path / "p.pdb") as source:
        model = read_model(source)
    rows = table([link(proteins, ("P", 20), ("P", 30)), link(proteins, ("P", 20), ("P", 90))])
    assert "surface_distance" not in add_distances(rows, model, {}, DistanceSettings()).columns
    near, far = add_distances(rows, model, {}, DistanceSettings(surface=True)).rows()
    assert 30 < float(near["surface_distance"]) < 36
    assert far["surface_distance"] == ""

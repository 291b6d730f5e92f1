import numpy as np
import pytest

from newsvendor.search.maximise import CONCAVE, ROUGH, RUGGED, SMOOTH, maximise
from newsvendor.search.roots import first_true

GRID = np.linspace(0, 100, 22)[:, None]


@pytest.mark.parametrize(
    ("effort", "error"), [(RUGGED, 2e-5), (SMOOTH, 2e-5), (CONCAVE, 2e-5), (ROUGH, 2e-3)]
)
def test_a_smooth_peak_is_always_pinned_down(effort, error, random):
    # Neighbouring brackets overlap and make points that differ by rounding; none may mislead it.
    peaks = random.uniform(20, 90, 3000)
    grid = np.vstack([GRID, GRID * (1 + 2e-16)]) + 0 * peaks
    found = maximise(lambda at: peaks * np.log1p(at) - at, grid, effort)
    assert np.abs(found.point - (peaks - 1)).max() < error


def test_the_highest_of_many_peaks_wins(random):
    tops = random.uniform(10, 90, 500)

    def rippled(at):
        return 100 + np.cos((at - tops) / 3) - ((at - tops) / 200) ** 2

    found = maximise(rippled, np.linspace(0, 100, 60)[:, None] + 0 * tops)
    assert found.point == pytest.approx(tops, abs=1e-4)


def test_a_plateau_gives_its_smallest_point_even_in_a_long_grid():
    grid = np.arange(5000.0)[:, None]
    assert maximise(lambda at: np.minimum(at, 1234) - np.maximum(at - 3000, 0), grid).point == 1234


def test_bisection_is_exact_at_any_scale():
    roots = np.array([0, 1e-200, 0.1, 7e11])
    assert first_true(lambda at: at >= roots, 0 * roots, roots + 1e12).tolist() == roots.tolist()

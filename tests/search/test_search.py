import numpy as np
import pytest

from newsvendor.search.maximise import CONCAVE, ROUGH, RUGGED, SMOOTH, maximise
from newsvendor.search.roots import first_true, peak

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


def test_a_search_over_packs_measures_no_point_twice_and_finds_the_best(random):
    asked, top = [], random.uniform(0, 100)

    def value(at):
        asked.extend(at.ravel())
        return -np.abs(at - top)

    grid = np.round(np.vstack([GRID, GRID]))
    assert maximise(value, grid, snap=np.round).point == round(top)
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize("sharpness", [0.01, 1, 1e6])
def test_a_concave_peak_is_found_however_sharp_and_whatever_is_beside_it(sharpness, random):
    tops, ones = random.uniform(-20, 120, 50), np.ones(50)

    def found(some):
        def slope(at):
            return np.tanh(sharpness * (tops[some] - at))

        return peak(slope, ones[some], 100 * ones[some], 1e-12 * ones[some])

    assert found(slice(None)) == pytest.approx(np.clip(tops, 1, 100), abs=1e-3)
    assert found(slice(3)).tolist() == found(slice(None))[:3].tolist()

import sys

import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure

import collective as cf


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize(
    ("draw", "arguments"),
    [
        ("secondaries", (3, 3)),
        ("towers", (4,)),
        ("towers", (6,)),
        ("degeneracies", (3, 2)),
        ("heat_capacity", ([1, 3], 1)),
        ("zeros", ([2, 5], 2)),
    ],
)
def test_each_picture_draws_on_the_given_labelled_axes(ax, draw, arguments):
    assert getattr(cf.plots, draw)(*arguments, ax=ax) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert ax.has_data()


def test_the_picture_holds_the_numerator(ax):
    assert cf.plots.secondaries(5, ax=ax).images[0].get_array().sum() == 120


def test_the_condensation_shows(ax):
    ratios, capacities = cf.plots.heat_capacity(200, 3, ax=ax).lines[0].get_data()
    assert 0.7 < ratios[capacities.argmax()] < 1
    assert capacities.max() > 2 * capacities[-1]


def test_without_matplotlib_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install"):
        cf.plots.secondaries(3)


def test_the_pictures_of_a_space_hold_its_numbers():
    space, force = cf.FockSpace(3, 1, 8), cf.contact(1)
    energies, vectors = space.eigensystem(force, 3)
    x, density = cf.plots.density(space, vectors[:, 0], ax=Figure().subplots()).lines[0].get_data()
    assert density.sum() * (x[1] - x[0]) == pytest.approx(3, abs=0.01)
    swept = cf.plots.sweep(space, force, [0, 1], 3, ax=Figure().subplots())
    assert [line.get_ydata()[-1] for line in swept.lines] == pytest.approx(energies)
    low, high = cf.plots.spectrum(space, force, 3, ax=Figure().subplots()).dataLim.intervaly
    assert (low, high) == pytest.approx(energies[[0, -1]])
    falling = cf.plots.convergence(space, force, 1, ax=Figure().subplots()).lines[0].get_ydata()
    [limit] = cf.converged_spectrum(3, 1, force, 1, 1e-3).energies
    assert falling[-1] == pytest.approx(energies[0] - limit, abs=2e-3)


def test_a_range_of_temperatures(ax):
    line = cf.plots.heat_capacity(2, 2, model="U(N)", temperatures=[1, 2], ax=ax).lines[0]
    capacity = cf.thermodynamics(2, 2, 0.5, model="U(N)").heat_capacity
    assert line.get_ydata()[-1] == pytest.approx(float(capacity) / 4)


def test_the_densities_of_the_limit(ax):
    x, values = cf.plots.density(cf.large_n("tr(X^4)/N - 3 tr(X^2)"), ax=ax).lines[0].get_data()
    assert values.sum() * (x[1] - x[0]) == pytest.approx(1, abs=0.01)
    assert values[len(x) // 2] == 0
    plane = cf.plots.density(cf.large_n(cf.contact(1 / cf.N), 2), ax=Figure().subplots())
    assert plane.get_ylabel() == "$y$"
    with pytest.raises(ValueError, match="no density"):
        cf.plots.density(cf.large_n("sigma(1,1)"), ax=ax)


def test_finite_n_on_its_way_to_the_limit(ax):
    found = cf.large_n("3 tr(X^2)/2", model="SU(N)")
    finite, limit = (bars.lines[0] for bars in cf.plots.large_n(found, [2, 3], ax=ax).containers)
    assert finite.get_xydata().ravel() == pytest.approx([1 / 4, 3 / 4, 1 / 9, 8 / 9], abs=1e-3)
    assert limit.get_xydata().ravel() == pytest.approx([0, 1])


STYLED = {
    "degeneracies": lambda: (2, 2, 4),
    "entropy": lambda: (2, 1),
    "heat_capacity": lambda: ([2, 3], 1),
    "zeros": lambda: (3, 2),
    "towers": lambda: (3,),
    "spectrum": lambda: (cf.FockSpace(2, 1, 4),),
    "convergence": lambda: (cf.FockSpace(1, 1, 6), "phi(4)", 1),
    "sweep": lambda: (cf.FockSpace(2, 1, 4), "phi(4)", [0, 1]),
    "density": lambda: (cf.FockSpace(2, 1, 0), [1]),
    "large_n": lambda: (cf.large_n("sigma(1,1)^2/N"), [4]),
}


@pytest.mark.parametrize("name", STYLED)
def test_pictures_overlay_with_their_own_labels_and_colours(name):
    ax, arguments = None, STYLED[name]()
    for colour in ("red", "teal"):
        ax = getattr(cf.plots, name)(*arguments, ax=ax, label=colour, c=colour, lw=3)
    legend = ax.get_legend()
    for colour in ("red", "teal"):
        assert any(text.get_text().startswith(colour) for text in legend.get_texts())
        drawn = (np.atleast_2d(to_rgba_array(own.get_color()))[0] for own in legend.legend_handles)
        assert any((own == to_rgba_array(colour)[0]).all() for own in drawn)


def test_the_legend_of_the_zeros_lies_inside_the_figure():
    ax = cf.plots.zeros([4, 5], 2, model="U(N)")
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1


def test_a_summed_direction_is_named():
    ax = cf.plots.secondaries(2, 3, color="teal", label="count")
    assert "summed over all degrees in the third direction" in ax.get_title()
    assert ax.figure.axes[1].get_ylabel() == "count"


def test_the_density_of_a_matrix_integral(ax):
    found = cf.matrix_integral("N tr(2 X^2 + Y^2/2)")
    x, values = cf.plots.density(found, matrix=2, ax=ax).lines[0].get_data()
    assert values == pytest.approx(np.sqrt(np.maximum(0, 4 - x**2)) / (2 * np.pi), abs=1e-4)
    assert ax.get_xlabel() == "eigenvalue $x$ of $X_{2}$"


@pytest.mark.parametrize("d", [1, 2])
def test_each_species_has_its_density_and_its_band(d):
    squeezed = cf.external_potential("3 r^2/2", species=2)
    found = cf.converged_spectrum((2, 1), d, squeezed, k=1, tolerance=1e-2)
    ax = cf.plots.density(found, ax=Figure().subplots())
    assert [line.get_label() for line in ax.lines] == ["species 1", "species 2"]
    for line, band, (count, w) in zip(ax.lines, ax.collections, [(2, 1), (1, 2)], strict=True):
        x = line.get_xdata()[70]
        exact = count * (w / np.pi) ** (d / 2) * np.exp(-w * x * x)
        assert band.get_paths()[0].contains_point((x, exact))
        assert np.ptp(band.get_paths()[0].vertices[:, 1]) < 1.5 * count
    with pytest.raises(TypeError, match="state=n"):
        cf.plots.density(found, [1])

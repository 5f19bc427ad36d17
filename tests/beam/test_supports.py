"""Bearings, housings and casings against closed forms and against each other."""

import math

import numpy as np
import pytest
from scipy import io, linalg, sparse
from shafts import MID_STIFFNESS, exponents, forward_frequencies, mass_at_mid_span, rotor, speeds
from support import HZ

import whirlmap
from rotormodel.linear.speed_table import SpeedTable
from rotormodel.modelfile.model import assemble


def test_a_bearing_acts_by_all_twelve_coefficients():
    mass = np.array([[3.0, 0.4], [-0.2, 5.0]])
    damping = np.array([[900.0, 150.0], [-60.0, 500.0]])
    stiffness = np.array([[2e6, 4e5], [-1e5, 5e6]])
    keys = {
        f"{letter}{'xy'[row]}{'xy'[column]}": matrix[row, column]
        for letter, matrix in zip("mck", (mass, damping, stiffness), strict=True)
        for row, column in np.ndindex(2, 2)
    }
    model = mass_at_mid_span(20.0, bearing=[{"at": 0.5} | keys], unbalance=[{"at": 0.5, "amount": 1e-3}])
    dynamic = stiffness + 400j * damping - 400**2 * mass + (MID_STIFFNESS - 400**2 * 20.0) * np.eye(2)
    exact = np.linalg.solve(dynamic, 1e-3 * 400**2 * np.array([1, -1j]))
    (row,) = whirlmap.response(model, "400 rad/s").data["response"]
    found = [row[f"{axis}_amplitude_m"] * np.exp(1j * np.radians(row[f"{axis}_phase_deg"])) for axis in "xy"]
    assert found == pytest.approx(exact, rel=1e-8)


def test_anisotropic_bearings_split_the_modes_into_two_planes():
    model = mass_at_mid_span(20.0, bearing=[{"at": 0.5, "kxx": 1e6, "kyy": 4e6}])
    rows = whirlmap.modes(model).data["modes"]
    assert [row["whirl"] for row in rows] == ["planar", "planar"]
    exact = np.sqrt((MID_STIFFNESS + np.array([1e6, 4e6])) / 20.0)
    assert [HZ * abs(row["frequency_hz"]) for row in rows] == pytest.approx(exact)


def test_tabulated_cross_coupling_takes_stability_where_it_equals_the_damping_force():
    natural = math.sqrt(MID_STIFFNESS / 20.0)
    table = {"speeds": ["0 rad/s", "1000 rad/s"], "kxy": [0, 3e5], "kyx": [0, -3e5], "damping": 500.0}
    lost = whirlmap.modes(mass_at_mid_span(20.0, bearing=[{"at": 0.5} | table], speeds=speeds(1000))).data
    assert HZ * lost["threshold"]["speed_hz"] == pytest.approx(500.0 * natural / 300.0, rel=1e-5)
    assert HZ * lost["threshold"]["frequency_hz"] == pytest.approx(natural, rel=1e-5)


@pytest.mark.parametrize("interpolation", ["monotone", "linear", "smoothing-spline"])
def test_a_table_is_interpolated_as_scipy_does(interpolation):
    from scipy.interpolate import PchipInterpolator, UnivariateSpline

    known, values = np.array([100.0, 200, 350, 500, 800, 900]), np.array([5.0, 9, 30, 31, 60, 42])
    asked = np.linspace(0, 1000, 41)
    exact = {
        "monotone": PchipInterpolator(known, values)(asked.clip(100, 900)),
        "linear": np.interp(asked, known, values),
        "smoothing-spline": UnivariateSpline(known, values)(asked),
    }[interpolation]
    table = SpeedTable(known, values[:, None] * np.ones(12), interpolation)
    assert table.over(asked)[:, 2, 0, 1] == pytest.approx(exact)
    assert [table(speed)[1, 1, 0] for speed in asked] == pytest.approx(exact)


def test_running_beyond_a_table_is_warned_of():
    table = {"at": 0.5, "speeds": ["0 rad/s", "100 rad/s"], "stiffness": [1e6, 2e6]}
    with pytest.warns(whirlmap.ModelWarning, match="held at their last values"):
        found = forward_frequencies(mass_at_mid_span(20.0, bearing=[table]), 300.0)
    assert found == pytest.approx([math.sqrt((MID_STIFFNESS + 2e6) / 20.0)])


def on(name):
    return {"bearing": [{"at": 0.5, "on": name, "stiffness": 5e6, "damping": 300.0}]}


def test_a_housing_is_the_second_mass_of_a_chain_and_has_a_probe():
    housing = {"name": "pedestal", "mass": 35.0, "stiffness": 8e6, "damping": 900.0}
    probes = [{"name": "shaft", "at": 0.5}, {"name": "proximity", "at": 0.5, "relative_to": "pedestal"}]
    model = mass_at_mid_span(
        20.0, housing=[housing], probe=probes, unbalance=[{"at": 0.5, "amount": 1e-3}], **on("pedestal")
    )
    link = 5e6 + 450j * 300.0
    dynamic = [[MID_STIFFNESS + link - 20 * 450**2, -link], [-link, link + 8e6 + 450j * 900 - 35 * 450**2]]
    shaft, pedestal = np.linalg.solve(dynamic, [1e-3 * 450**2, 0])
    data = whirlmap.response(model, "450 rad/s").data
    exact = {"shaft": abs(shaft), "proximity": abs(shaft - pedestal), "pedestal": abs(pedestal)}
    assert {row["probe"]: row["amplitude_m"] for row in data["response"]} == pytest.approx(exact)
    forces = {row["name"]: row["force_n"] for row in data["bearing_forces"]}
    assert forces["bearing 0"] == pytest.approx(abs(link * (shaft - pedestal)))


def test_a_casing_of_one_mode_is_a_housing_whatever_the_scale_of_its_shape():
    housing = {"name": "h", "mass": 35.0, "mass_y": 50.0, "kxx": 35 * 400**2, "kyy": 50 * 600**2}
    housing |= {"cxx": 2 * 0.04 * 35 * 400, "cyy": 2 * 0.04 * 50 * 600}
    mode = {"frequency": "400 rad/s", "frequency_y": "600 rad/s", "mass": 35 * 9, "mass_y": 50 * 9}
    # At 0.5 m the shape is 3.
    casing = {"stations": [0.25, 1.25], "damping_ratio": 0.04, "modes": [mode | {"shape": [2, 6]}]}
    as_housing = exponents(mass_at_mid_span(20.0, housing=[housing], **on("h")))
    as_casing = exponents(mass_at_mid_span(20.0, casing=casing, **on("casing")))
    assert len(as_casing) == 4
    assert (as_casing.real, abs(as_casing.imag)) == (
        pytest.approx(as_housing.real),
        pytest.approx(abs(as_housing.imag)),
    )


def chain(size=60, spring=4e8):
    """A string of masses held at both ends, as another program might export a casing."""
    stiffness = spring * sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(size, size))
    return sparse.diags_array(np.linspace(1.0, 3.0, size)).tocsr(), stiffness.tocsr()


def in_casing(casing):
    bearings = [{"at": at, "on": "casing", "stiffness": 2e7, "damping": 1e3} for at in (0.0, 1.0)]
    casing = {"stations": [0.0, 1.0], "damping_ratio": 0.02} | casing
    return rotor({"pinned": []}, 8, casing=casing, bearing=bearings, disk=[{"at": 0.4, "mass": 15.0}])


def modes_of_chain(spring=4e8):
    mass, stiffness = chain(spring=spring)
    squares, shapes = linalg.eigh(stiffness.toarray(), mass.toarray())
    return [
        {"frequency": f"{math.sqrt(square)} rad/s", "mass": 1.0, "shape": shape[[14, 39]].tolist()}
        for square, shape in zip(squares, shapes.T, strict=True)
    ]


@pytest.fixture(scope="module")
def by_all_modes():
    return exponents(in_casing({"modes": modes_of_chain()}), 300.0)[:10]


@pytest.mark.parametrize("form", ["market", "symmetric market", "dense market", "sparse npz", "one npz"])
def test_a_casing_from_matrices_equals_the_one_from_all_their_modes(form, tmp_path, by_all_modes):
    matrices = dict(zip(("mass", "stiffness"), chain(), strict=True))
    files = {name: tmp_path / f"{name}.{'npz' if 'npz' in form else 'mtx'}" for name in matrices}
    for name, matrix in matrices.items():
        if form == "one npz":
            files[name] = tmp_path / "casing.npz"
            np.savez(files[name], **{key: value.toarray() for key, value in matrices.items()})
        elif form == "sparse npz":
            sparse.save_npz(files[name], matrix)
        else:
            symmetry = "symmetric" if "symmetric" in form else "general"
            io.mmwrite(files[name], matrix.toarray() if "dense" in form else matrix, symmetry=symmetry)
    found = exponents(
        in_casing({name: str(path) for name, path in files.items()} | {"rows_x": [15, 40]}), 300.0
    )
    assert found.imag[:10] == pytest.approx(by_all_modes.imag, rel=1e-5)
    assert found.real[:10] == pytest.approx(by_all_modes.real, rel=2e-3)


@pytest.mark.filterwarnings("error::whirlmap.ModelWarning")
@pytest.mark.parametrize("stiffer", [1.0, 1.7])
def test_matrices_that_hold_both_planes_with_their_own_damping(stiffer, tmp_path):
    (mass, in_x), (_, in_y) = chain(), chain(spring=stiffer * 4e8)
    both = {"mass": sparse.block_diag([mass, mass]), "stiffness": sparse.block_diag([in_x, in_y])}
    both["damping"] = 30.0 * both["mass"]
    np.savez(tmp_path / "casing.npz", **{name: matrix.toarray() for name, matrix in both.items()})
    casing = dict.fromkeys(both, str(tmp_path / "casing.npz")) | {"rows_x": [15, 40], "rows_y": [75, 100]}
    found = exponents(in_casing(casing | {"damping_ratio": 0.0}), 300.0)[:10]

    # The same machine with a housing for each mass of the string.
    housings = [{"name": f"m{i}", "mass": m, "damping": 30.0 * m} for i, m in enumerate(mass.diagonal())]
    spring = {"kxx": 4e8, "kyy": stiffer * 4e8}
    links = [{"carries": f"m{i}", "on": f"m{i - 1}" if i else "ground"} | spring for i in range(60)]
    links += [{"carries": "m59"} | spring]
    links += [
        {"at": at, "on": on, "stiffness": 2e7, "damping": 1e3} for at, on in ((0.0, "m14"), (1.0, "m39"))
    ]
    model = rotor({"pinned": []}, 8, housing=housings, bearing=links, disk=[{"at": 0.4, "mass": 15.0}])
    exact = exponents(model, 300.0)[:10]
    assert (found.real, found.imag) == (
        pytest.approx(exact.real, rel=1e-3),
        pytest.approx(exact.imag, rel=1e-5),
    )


def test_a_large_casing_with_massless_coordinates_is_reduced_to_a_few(tmp_path):
    # Masses of 2 kg, with a massless joint between each two springs.
    size, spring = 801, 4e9
    stiffness = chain(size, spring)[1]
    sparse.save_npz(tmp_path / "k.npz", stiffness)
    sparse.save_npz(tmp_path / "m.npz", sparse.diags_array(2.0 * (np.arange(size) % 2)).tocsr())
    files = {"mass": str(tmp_path / "m.npz"), "stiffness": str(tmp_path / "k.npz"), "rows_x": [200, 500]}
    orders = np.arange(1, 401)[:, None]
    frequencies = math.sqrt(spring) * np.sin(orders * np.pi / 802)
    shapes = np.sin(orders * np.pi * np.array([100, 250]) / 401)
    modes = [
        {"frequency": f"{frequency[0]} rad/s", "mass": 401.0, "shape": shape.tolist()}
        for frequency, shape in zip(frequencies[:200], shapes, strict=False)
    ]
    exact = assemble(in_casing({"modes": modes}))
    found = whirlmap.modes(in_casing(files), up_to="1500 Hz").data
    mass, _, held = exact.matrices(0.0)
    lowest = np.sqrt(linalg.eigvalsh(held, mass, subset_by_index=(0, 11)))
    undamped = [abs(complex(row["growth_rate_per_s"], HZ * row["frequency_hz"])) for row in found["modes"]]
    assert undamped[:12] == pytest.approx(lowest, rel=1e-3)
    assert found["threshold"] is None
    assert found["reduction"]["coordinates"] < 160


MARKET = (
    "%%MatrixMarket matrix coordinate real general\n% from a test\n2 2 4\n1 1 {}\n1 2 {}\n2 1 {}\n2 2 {}\n"
)


def two_masses(folder, stiffness):
    (folder / "m.mtx").write_text(MARKET.format(10, 0, 0, 20))
    (folder / "k.mtx").write_bytes(stiffness if isinstance(stiffness, bytes) else stiffness.encode())
    return in_casing({"mass": str(folder / "m.mtx"), "stiffness": str(folder / "k.mtx"), "rows_x": [1, 2]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MARKET.format(2e7, -1e7, 0, 2e7), "not symmetric"),
        (MARKET.format(1e7, -2e7, -2e7, 1e7), "not positive"),
        (MARKET.format("nan", 0, 0, 1e7), "line 4"),
        (MARKET.format("1e999", 0, 0, 1e7), "not finite"),
        (MARKET.format(2e7, 0, 0, "2.5+7"), "line 7"),
        (MARKET.format(2e7, -1, -1, 2e7).replace("general", "symmetric"), "one triangle"),
        (MARKET.format("2,5e7", 0, 0, "2,5e7"), "line 4"),
        (MARKET.format(1, 0, 0, 1).replace("2 2 4", "2 3 4"), "not square"),
        (MARKET.format(1, 0, 0, 1).replace("2 2 4", "3 3 4"), "differ in size"),
        (MARKET.format(1, 0, 0, 1).replace("2 2 4", "2 2 5"), "not a usable"),
        (MARKET.format(1, 0, 0, 1).replace("2 2 4", "900000000 900000000 4"), "too large"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 1\n2 2\n", "pattern"),
        ("1 0\n0 1\n", "not a usable"),
    ],
    ids=lambda text: text[-14:],
)
def test_a_matrix_that_cannot_be_a_casing_is_refused(text, words, tmp_path):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.modes(two_masses(tmp_path, text))


@pytest.mark.parametrize(
    "content",
    [
        MARKET.format(2.5e7, -1e7, -1e7, 3e7).replace("\n", "\r\n").encode("utf-16"),
        MARKET.format(2.5e7, -1e7, -1e7, 3e7).encode("utf-8-sig"),
        MARKET.format("2.5D+07", "-1.0d7", "-0.1D+08", "+3E+07").encode(),
    ],
)
def test_matrix_market_as_windows_and_fortran_write_it(content, tmp_path):
    plain = exponents(two_masses(tmp_path, MARKET.format(2.5e7, -1e7, -1e7, 3e7)))
    assert exponents(two_masses(tmp_path, content)) == pytest.approx(plain)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"bearing": [{"at": 0.5, "kxx": 1e6}]}, "give both kxx and kyy"),
        ({"bearing": [{"at": 0.5, "stiffness": [1e6, 2e6]}]}, "speeds must list as many"),
        ({"bearing": [{"at": 0.5, "stiffness": 1e6, "on": "pedestal"}]}, "no 'pedestal' to stand on"),
        (
            on("casing")
            | {
                "casing": {"stations": [0.6, 1], "modes": [{"frequency": "9 Hz", "mass": 1, "shape": [1, 1]}]}
            },
            "position on the casing",
        ),
        (
            {"casing": {"stations": [0, 1], "modes": [{"frequency": "9 Hz", "mass": 1, "shape": [1]}]}},
            "2 stations",
        ),
    ],
)
def test_a_support_that_makes_no_sense_is_refused(tables, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.modes(mass_at_mid_span(**tables))

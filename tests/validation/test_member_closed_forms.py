"""Prismatic members against the textbook: Timoshenko and Gere, Theory of Elastic Stability."""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.special

import haunch

E, G, RHO, L = 206e9, 206e9 / 2.6, 7850, 6.0
H, B, TF, TW = 0.3, 0.15, 0.01, 0.007
AREA, J = 2 * B * TF + H * TW, (2 * B * TF**3 + H * TW**3) / 3
IY, IZ = B * TF * H**2 / 2 + TW * H**3 / 12, TF * B**3 / 6
IW, POLAR = IZ * H**2 / 4, (IY + IZ) / AREA
PZ, PY = np.pi**2 * E * IZ / L**2, np.pi**2 * E * IY / L**2
TWIST = G * J + np.pi**2 * E * IW / L**2
KINDS = ["none", "flexural", "torsional", "coupled", "axial"]


def solve(status=1, **parameters):
    size = {} if "stations" in parameters else {"length": L}
    results = haunch.solve("member", **size | {"plate_terms": False} | parameters)
    assert results.status == status
    return results


def kinds(codes):
    return [KINDS[int(code)] for code in codes]


def test_section_constants_from_the_handbook():
    section = solve()
    names = ["area", "inertia_y", "inertia_z", "torsion_constant", "warping_constant"]
    assert [section[name] for name in names] == pytest.approx([AREA, IY, IZ, J, IW], rel=1e-13)
    with_plates = solve(plate_terms=True)
    assert with_plates.inertia_z == pytest.approx(IZ + H * TW**3 / 12, rel=1e-13)

    channel = solve(shape="channel")
    assert channel.shear_centre_y == pytest.approx(-3 * B**2 * TF / (6 * B * TF + H * TW))
    share = (3 * B * TF + 2 * H * TW) / (6 * B * TF + H * TW)
    assert channel.warping_constant == pytest.approx(TF * B**3 * H**2 / 12 * share)

    zed = solve(shape="Z")
    assert zed.product_of_inertia == pytest.approx(TF * B**2 * H / 2)
    share = (B * TF + 2 * H * TW) / (2 * B * TF + H * TW)
    assert zed.warping_constant == pytest.approx(TF * B**3 * H**2 / 12 * share)

    for shape in ("angle", "tee"):
        star = solve(shape=shape)
        assert (star.shear_centre_y, star.shear_centre_z) == pytest.approx((0, H / 2), abs=1e-14)
        assert star.warping_constant == 0
    plates = B**3 * TF**3 / 144 + H**3 * TW**3 / 36
    assert solve(shape="tee", plate_terms=True).warping_constant == pytest.approx(plates, rel=0.02)


def test_a_column_in_all_its_modes():
    results = solve(modes=4)
    second_twist = (G * J + 4 * np.pi**2 * E * IW / L**2) / POLAR
    assert results.load_factor.values == pytest.approx(
        [PZ, TWIST / POLAR, 4 * PZ, second_twist], rel=1e-8
    )
    assert kinds(results.buckling_kind) == ["flexural", "torsional"] * 2
    assert results.in_plane_load_factor == pytest.approx(PY, rel=1e-8)
    assert (results.critical_axial_force, results.critical_moment) == (pytest.approx(PZ), 0)


@pytest.mark.parametrize(
    ("ends", "factor"),
    [
        ("clamped-free", 0.25),
        ("free-clamped", 0.25),
        ("clamped-clamped", 4),
        ("fork-clamped", (4.493409457909064 / np.pi) ** 2),
    ],
)
def test_end_conditions(ends, factor):
    assert solve(ends=ends).load_factor.item() == pytest.approx(factor * PZ, rel=1e-8)


@pytest.mark.parametrize("shape", ["I", "channel", "Z", "angle", "tee"])
@pytest.mark.parametrize(("y", "z"), [(0, 0), (0.03, -0.08), (-0.05, 0.2)])
def test_an_eccentric_force_on_any_section(shape, y, z):
    """The cubic for one half wave, with constants summed here over thin strips."""
    bottom = {"bottom_flange_width": 0.1} if shape in ("I", "channel", "Z") else {}
    results = solve(shape=shape, lateral_eccentricity=y, eccentricity=z, **bottom)
    top_tips = [-B / 2, B / 2] if shape in ("I", "tee") else [B]
    bottom_tips = {"I": [-0.05, 0.05], "channel": [0.1], "Z": [-0.1]}.get(shape, [])
    s, weights = np.polynomial.legendre.leggauss(3)
    s, weights = (s + 1) / 2, weights / 2
    strips = [(0 * s, H * (s - 0.5), 0 * s, H * TW * weights)]  # y, z, ω and area
    for level, tips in ((H / 2, top_tips), (-H / 2, bottom_tips)):
        strips += [(t * s, level + 0 * s, -level * t * s, abs(t) * TF * weights) for t in tips]
    ys, zs, omega, area = map(np.concatenate, zip(*strips, strict=True))
    omega = omega + (zs @ area * ys - ys @ area * zs) / area.sum()  # with its pole at the centroid
    ys, zs, omega = (each - each @ area / area.sum() for each in (ys, zs, omega))
    arms = np.array([ys, zs, omega])
    k = np.pi / L
    stiffness = E * k**2 * (arms * area) @ arms.T
    stiffness[2, 2] += G * (H * TW**3 + np.abs([*top_tips, *bottom_tips]).sum() * TF**3) / 3
    slopes = np.linalg.solve((arms[:2] * area) @ arms[:2].T, [y, z])
    polar = (1 / area.sum() + slopes @ arms[:2]) * (ys**2 + zs**2) @ area
    geometric = [[1, 0, -z], [0, 1, y], [-z, y, polar]]
    expected = 1 / scipy.linalg.eigvalsh(geometric, stiffness).max()
    assert results.load_factor.item() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("bottom", [0.08, 0.15, 0.25])
def test_uniform_moment_on_a_singly_symmetric_beam(bottom):
    results = solve(load_case="end_moments", bottom_flange_width=bottom)
    top_inertia, bottom_inertia = TF * B**3 / 12, TF * bottom**3 / 12
    inertia = top_inertia + bottom_inertia
    below = (bottom * TF * H + TW * H**2 / 2) / ((B + bottom) * TF + H * TW)  # top to centroid
    above = H - below
    strong = B * TF * below**2 + bottom * TF * above**2 + TW * (below**3 + above**3) / 3
    third = below * (top_inertia + B * TF * below**2) + TW * (below**4 - above**4) / 4
    third -= above * (bottom_inertia + bottom * TF * above**2)
    wagner = third / strong - 2 * (below - H * bottom_inertia / inertia)
    assert results.wagner_z == pytest.approx(wagner, abs=1e-12)
    euler = np.pi**2 * E * inertia / L**2
    twist = G * ((B + bottom) * TF**3 + H * TW**3) / 3
    twist += np.pi**2 * E * H**2 * top_inertia * bottom_inertia / inertia / L**2
    expected = euler * (-wagner / 2 + np.sqrt(wagner**2 / 4 + twist / euler))
    assert results.critical_moment == pytest.approx(expected, rel=1e-8)
    assert kinds(results.buckling_kind) == ["coupled"]


BEAM_B = {"youngs_modulus": 1200e3 / IZ, "shear_modulus": 16e3 / J}  # and E Iw = 27 kN m⁴


def test_beam_b():
    assert solve(load_case="end_moments", **BEAM_B).load_factor.item() == pytest.approx(
        87_744.0, abs=0.05
    )
    for height, load in ((0.15, 58_123), (0, 79_614), (-0.15, 108_449)):
        results = solve(load_case="point_load", load_height=height, **BEAM_B)
        assert results.load_factor.item() == pytest.approx(load, abs=0.5)
        assert results.critical_moment == pytest.approx(
            results.load_factor.item() * L / 4, rel=1e-12
        )
    results = solve(load_case="point_load", outputs="moment_factor", **BEAM_B)
    assert results.moment_factor == pytest.approx(79_614 * L / 4 / 87_744.0, rel=1e-5)


@pytest.mark.parametrize(("shear", "load"), [("engesser", 989.5411e3), ("haringx", 1023.9896e3)])
def test_shear_in_the_plane(shear, load):
    """Column C: 4 m, E I = 2000 kN m² and G As = 5000 kN."""
    column = {"length": 4, "youngs_modulus": 2e6 / IY, "shear_modulus": 5e6 / (H * TW)}
    assert solve(shear=shear, **column).in_plane_load_factor == pytest.approx(load, abs=0.05)


def test_a_stocky_tapered_column_buckles_in_shear_at_its_small_end():
    results = solve(length=0.3, taper_ratio=2, shear="engesser", outputs="in_plane_load_factor")
    assert results.in_plane_load_factor == pytest.approx(G * H * TW, rel=1e-12)


def test_a_clamped_beam_is_statically_indeterminate():
    results = solve(ends="clamped-fork", load_case="uniform_load")
    assert results.critical_moment == pytest.approx(
        results.load_factor.item() * L**2 / 8, rel=1e-10
    )
    loads = [{"line": [0, -1], "stop": 0.37 * L}]
    results = solve(loads=loads)
    reaction = 0.37 * L * (1 - 0.37 / 2)
    assert results.critical_moment == pytest.approx(
        results.load_factor.item() * reaction**2 / 2, rel=1e-10
    )


def test_a_column_under_its_own_weight():
    root = scipy.optimize.brentq(lambda x: scipy.special.jv(-1 / 3, x), 1, 3)
    results = solve(ends="clamped-free", loads=[{"self_weight": [-9.81, 0, 0]}])
    assert results.critical_axial_force == pytest.approx(9 / 4 * root**2 * E * IZ / L**2, rel=1e-8)
    assert results.critical_axial_force == pytest.approx(
        results.load_factor.item() * RHO * AREA * L * 9.81
    )


def test_a_cantilever_without_warping_stiffness():
    """Prandtl's, as a cross: its twist has a kink at the clamp."""
    points = [[0, 0], [0, 0.2], [0, -0.2], [0.02, 0], [-0.02, 0]]
    results = solve(
        stations=[{"x": 0, "points": points, "thickness": 0.01}, {"x": L}],
        walls=[[0, 1], [0, 2], [0, 3], [0, 4]],
        supports=["clamped", "free"],
        loads=[{"x": L, "force": [0, 0, -1]}],
    )
    root = scipy.optimize.brentq(lambda x: scipy.special.jv(-1 / 4, x), 1, 3)
    rigidity = np.sqrt(E * 0.01 * 0.04**3 / 12 * G * 0.44 * 0.01**3 / 3)
    assert results.load_factor.item() == pytest.approx(2 * root * rigidity / L**2, rel=1e-6)


@pytest.mark.parametrize("share", [0.1, 0.6, 1, 3, 1e20])
def test_an_elastic_brace_at_mid_span(share):
    """It is fully effective from k = 16 Pe / L."""
    stiffness = share * 16 * PZ / L
    results = solve(restraints=[{"position": 0.5, "lateral": stiffness, "twist": True}])

    def symmetric(load):
        u = np.pi / 2 * np.sqrt(load / PZ)
        return 4 * load / L / (1 - np.tan(u) / u) - stiffness

    expected = 4 * PZ if share >= 1 else scipy.optimize.brentq(symmetric, 1.001 * PZ, 4 * PZ)
    assert results.load_factor.item() == pytest.approx(expected, rel=1e-8)


def test_girts_on_one_flange_force_twist_about_their_line():
    offset = H / 2 + 0.1
    girts = {"count": 19, "lateral": True, "at": "top", "offset": [0, 0.1]}
    results = solve(restraints=[girts])
    continuous = (TWIST + PZ * offset**2) / (POLAR + offset**2)
    assert results.load_factor.item() == pytest.approx(continuous, rel=1e-5)


def test_a_moment_with_a_constant_compression():
    force = 0.6 * PZ
    results = solve(load_case="end_moments", constant_compression=force)
    expected = np.sqrt((PZ - force) * (TWIST - force * POLAR))
    assert (results.critical_moment, results.critical_axial_force) == pytest.approx(
        (expected, force)
    )


@pytest.mark.parametrize("load_ratio", [0, 0.5, -2])
def test_frequencies_under_an_axial_force(load_ratio):
    results = solve(load_ratio=load_ratio, modes=3)
    force, k = load_ratio * PZ, np.pi / L * np.arange(1, 4)
    squares = [
        *(k**2 * (E * each * k**2 - force) / (RHO * (AREA + each * k**2)) for each in (IZ, IY)),
        k**2 * (E * IW * k**2 + G * J - force * POLAR) / (RHO * (IY + IZ + IW * k**2)),
    ]
    expected = np.sqrt(np.sort(np.concatenate(squares))[:3])
    assert results.circular_frequency.values == pytest.approx(expected, rel=1e-8)
    assert results.frequency.values == pytest.approx(expected / (2 * np.pi), rel=1e-8)
    assert kinds(results.vibration_kind) == ["flexural", "torsional", "flexural"]
    listed = solve(loads=[{"x": L, "force": [-force, 0, 0]}], modes=3, outputs="circular_frequency")
    assert listed.circular_frequency.values == pytest.approx(expected, rel=1e-8)


def test_the_axial_mode_counts():
    results = solve(load_case="none", modes=12)
    axial = results.circular_frequency.where(results.vibration_kind == KINDS.index("axial"))
    assert axial.min() == pytest.approx(np.pi / (2 * L) * np.sqrt(E / RHO), rel=1e-8)


def test_mode_shapes():
    outputs = ["buckling_shape", "vibration_shape", "critical_moment"]
    results = solve(load_case="end_moments", modes=2, outputs=outputs, tolerance=1e-10)
    wave = np.sin(np.pi * results.position.values)
    first = results.buckling_shape.sel(mode=1)
    assert first.sel(component="uy").values == pytest.approx(wave, abs=1e-6)
    # The compressed top flange moves the furthest.
    twist = -wave * PZ / results.critical_moment.item()
    assert first.sel(component="rx").values == pytest.approx(twist, abs=1e-5)
    torsion = results.vibration_shape.sel(mode=2)
    assert torsion.sel(component="rx").values == pytest.approx(wave / np.sqrt(POLAR), abs=1e-5)
    assert abs(torsion.sel(component=["ux", "uy", "uz"])).max() < 1e-9


def test_in_plane_taper_against_the_closed_form_for_a_square_law():
    """With no web to speak of, I grows as the depth squared. Flange slopes add the cosine cubed."""
    results = solve(taper_ratio=2, web_thickness=1e-9, outputs="in_plane_load_factor")
    inertia = B * TF * H**2 / 2 * (1 + (H / 2 / L) ** 2) ** -1.5
    expected = (0.25 + (np.pi / np.log(2)) ** 2) * E * inertia / L**2
    assert results.in_plane_load_factor == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("plate_terms", [False, True])
def test_a_tee_whose_web_ripples_under_the_load(plate_terms):
    """Its modes crowd just above the load at which the web's Wagner term cancels G J."""
    tee = {"shape": "tee", "length": 2.5, "plate_terms": plate_terms, "tolerance": 1e-3, "modes": 2}
    results = solve(loads=[{"position": 0.4, "force": [0, 0, 1], "at": "bottom"}], **tee)
    limit = G * results.torsion_constant / -results.wagner_z
    moments = results.load_factor * 0.24 * 2.5
    if plate_terms:
        fine = solve(
            loads=[{"position": 0.4, "force": [0, 0, 1], "at": "bottom"}],
            **tee | {"tolerance": 1e-8},
        )
        assert results.load_factor.values == pytest.approx(fine.load_factor.values, rel=1e-3)
    else:
        assert moments.sel(mode=2).item() == pytest.approx(limit.item(), rel=1e-6)

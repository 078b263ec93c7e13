import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.grid.mesh import EARTH_RADIUS
from skebub.timestepper.grid.migration import Migration, Movement
from tests.support.grids import flat_grid, rough_grid

KM_A_DEGREE = EARTH_RADIUS * np.pi / 180
paces = st.sampled_from([0, 0.1, 30, 1e3, 1e4])


def run_months(migration, density, months=range(1, 13)):
    for month in months:
        for kind in (0, 1):
            migration.move(month, kind, density)
    return density


@pytest.mark.slow
@settings(max_examples=12)
@example(0, 1e12, 0, 30, False, 0)
@example(0, 1e5, 1e12, 0, True, 45)
@given(st.integers(0, 1000), paces, paces, paces, st.booleans(), st.floats(0, 360))
def test_totals_are_kept_and_nothing_turns_negative(seed, speed, thermal, diffusion, headed, angle):
    grid = rough_grid(seed, 4, 5)
    limits = {"min_depth": 50, "max_depth": 400, "min_temperature": 3, "max_temperature": 6}
    speeds = {"migration_speed": speed, "homing_speed": speed, "thermal_speed": thermal}
    migration = Migration(
        grid, Movement(**limits, **speeds, diffusion=diffusion, heading=angle, headed=headed)
    )
    rng = np.random.default_rng(seed)
    density = 10 ** rng.uniform(-8, 8, grid.sea.sum()) * rng.integers(0, 2, grid.sea.sum())
    total = density @ grid.mesh.area
    for month in range(1, 13):
        run_months(migration, density, [month])
        assert density.min() >= 0
        assert density @ grid.mesh.area == pytest.approx(total, rel=1e-12)
    assert migration.habitat.min() >= 0
    assert migration.habitat @ grid.mesh.weights == pytest.approx(1, rel=1e-12)


def test_nothing_crosses_land():
    grid = flat_grid(3, 5)
    sea = np.broadcast_to(np.arange(5) != 2, (3, 5))
    grid = Grid(**{**vars(grid), "sea": sea})
    migration = Migration(
        grid, Movement(migration_speed=500, heading=90, headed=True, diffusion=1e4)
    )
    start = np.broadcast_to(np.arange(5) < 2, (3, 5))[sea].astype(float)
    end = grid.on_map(run_months(migration, start))
    assert np.isnan(end[:, 2]).all()
    assert not end[:, 3:].any()


def patch_error(cells):
    """A Gaussian drifts to the north-east for three months, as its variance grows by 2Kt."""
    grid, speed, diffusion, width = flat_grid(cells, step=6 / cells), 25.0, 300.0, 45.0
    x, y = (KM_A_DEGREE * each.ravel() for each in np.meshgrid(grid.longitude, grid.latitude))

    def patch(shift, variance):
        east, north = -30 + shift * np.sin(np.radians(60)), -20 + shift * np.cos(np.radians(60))
        return np.exp(-((x - east) ** 2 + (y - north) ** 2) / (2 * variance)) / variance

    movement = Movement(
        migration_speed=speed, migration_phase=60, heading=60, headed=True, diffusion=diffusion
    )
    found = run_months(Migration(grid, movement), patch(0, width**2), [1, 2, 3])
    exact = patch(speed * (1 + 2 * np.cos(np.radians(30))), width**2 + 2 * diffusion * 3)
    return np.abs(found - exact).sum() / exact.sum()


@pytest.mark.slow
def test_a_drifting_spreading_patch_converges_to_the_known_solution():
    errors = np.array([patch_error(cells) for cells in (24, 48, 96)])
    assert errors[-1] < 0.06
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(1, abs=0.2)  # upwind is first order


def test_cell_areas_add_up_to_the_sphere_and_a_whole_circle_joins_up():
    world = flat_grid(18, 36, step=10)
    assert world.mesh.area.sum() == pytest.approx(4 * np.pi * EARTH_RADIUS**2)
    density = np.zeros((18, 36))
    density[9, -1] = 1
    migration = Migration(world, Movement(migration_speed=100, heading=90, headed=True))
    moved = run_months(migration, density.ravel(), [1]).reshape(18, 36)
    crossing = 100 * np.cos(np.pi / 6) / (10 * KM_A_DEGREE)
    assert moved[9, :2].sum() == pytest.approx(crossing, rel=0.05)


def test_the_habitat_is_the_cycle_that_migration_settles_into():
    grid = rough_grid(3)
    movement = Movement(max_depth=300, homing_speed=30, migration_speed=40, diffusion=2000)
    migration = Migration(grid, movement)
    density = movement.home(grid.depth[grid.sea]).astype(float)
    density /= density @ grid.mesh.weights
    for _ in range(300):
        run_months(migration, density)
    for month in range(1, 13):
        run_months(migration, density, [month])
        assert density == pytest.approx(migration.habitat[month - 1], abs=1e-4)


@pytest.mark.parametrize(("pelagic", "way"), [(True, 1), (False, -1)])
def test_fish_leave_water_that_is_too_cold_in_their_own_layer(pelagic, way):
    warmer_east = np.broadcast_to(np.arange(10.0), (12, 1, 10))
    layers = {"surface_temperature": warmer_east, "bottom_temperature": 9 - warmer_east}
    grid = Grid(**{**vars(flat_grid(1, 10)), **layers})
    movement = Movement(min_temperature=5, thermal_speed=50, pelagic=pelagic)
    habitat = Migration(grid, movement).habitat[0][::way]
    assert habitat == pytest.approx([0] * 5 + [6] + [1] * 4, abs=1e-4)


def test_without_a_heading_fish_go_deep_at_the_phase_and_come_back_half_a_year_later():
    grid = Grid(**{**vars(flat_grid(1, 10)), "depth": np.geomspace(20, 2000, 10)[None]})
    habitat = Migration(
        grid, Movement(migration_speed=60, migration_phase=30, diffusion=500)
    ).habitat
    mean_column = habitat @ np.arange(10)
    assert (np.diff(mean_column[[10, 11, 0, 1]]) > 0).all()
    assert (np.diff(mean_column[[4, 5, 6, 7]]) < 0).all()

import math

import pytest

from scvdr.table.units import conversion_factor, display_spelling, udunits_spelling


@pytest.mark.parametrize(
    ("unit", "for_netcdf", "for_figures"),
    [
        ("DEGREES", "degree", "degrees"),
        ("deg", "degree", "degrees"),
        ("KM/SECOND", "km/s", "km/s"),
        ("1/KM", "1/km", "1/km"),
        ("SECONDS", "s", "seconds"),
        ("HZ", "Hz", "Hz"),
        ("DB", "dB", "dB"),
        ("degrees_north", "degrees_north", "degrees_north"),
        ("S", "S", "S"),
        ("FURLONGS", "FURLONGS", "FURLONGS"),
    ],
)
def test_a_unit_is_spelt_for_its_reader(unit, for_netcdf, for_figures):
    assert (udunits_spelling(unit), display_spelling(unit)) == (for_netcdf, for_figures)


@pytest.mark.parametrize(
    ("unit", "wanted", "factor"),
    [
        ("KILOMETERS", "km", 1),
        ("METRE", "km", 0.001),
        ("RADIANS", "deg", 180 / math.pi),
        ("mm", "km", None),
        ("KM", "degree", None),
    ],
)
def test_only_lengths_and_angles_that_we_know_are_converted(unit, wanted, factor):
    assert conversion_factor(unit, wanted) == factor

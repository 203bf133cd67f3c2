"""The columns of each kind of synthetic file. A column that is left out is written as zeros."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from scvdr.jobs.sample import model
from scvdr.jobs.sample.model import RADIUS, Surface, Track
from scvdr.magellan.rules import ORBIT_SUMMARY, SYNC_CODE
from scvdr.table.layout import Array

Columns = dict[str, Any]

# The real identifiers are not known, so these are plainly made up.
_LAWS = {"SYN1": 1.0, "SYN2": 1.12, "SYN3": 0.88, "SYN4": 0.95, "SYN5": 1.2}
_POINTS = ("MID_RANGE_POINT", "BIP")
_LIGHT = 299792.458
_RANGE_BIN, _DOPPLER_BIN = 0.442e-6, 935.0


@dataclass(frozen=True)
class Scale:
    """Record counts, and the size of a G-matrix."""

    anf: int
    edf: int
    sif: int
    oif: int
    gmf: int
    g_angles: int
    g_ranges: int


SMALL = Scale(anf=84, edf=260, sif=116, oif=24, gmf=6, g_angles=24, g_ranges=60)
# Orbit 376's counts; the arrays' lengths are tuned to give its file sizes too.
FULL = Scale(anf=712, edf=2628, sif=7343, oif=609, gmf=168, g_angles=41, g_ranges=151)


def _cycle(count: int, *pattern: int) -> Array:
    return np.resize(np.array(pattern), count)


def _steady(values: Array) -> Array:
    """Rounded, so that the last bit of a sine on another machine does not change the file."""
    return np.round(values, 6)


def anf(track: Track, surface: Surface, random: np.random.RandomState, scale: Scale) -> Columns:
    count, ground = len(track.time), track.body_fixed(track.position)
    slopes, reflectivities = surface.slope(ground), 1 - surface.emissivity(ground)
    sizes = _cycle(count, 16, 17, 15, 16, 14, 16, 15)
    functions, angles, covariances = [], [], []
    for size, slope, reflectivity in zip(sizes, slopes, reflectivities, strict=True):
        angles.append(np.radians(0.25 + 0.5 * np.arange(size)))
        exact = model.hagfors(angles[-1], reflectivity, slope**-2)
        errors = np.append(exact * np.linspace(0.05, 0.2, size), 1e-3)
        functions.append(exact + errors[:-1] * random.normal(0, 1, size).clip(-3, 3))
        rows, columns = np.triu_indices(size + 1)
        covariances.append(errors[rows] * errors[columns] * 0.3 ** (columns - rows))
    latitude, longitude = track.place(track.position)
    bursts = 9 * np.arange(count) + 5
    return {
        "FOOTPRINT_NUMBER": np.arange(count) + 1,
        "BURST_NUMBER": bursts,
        "FOOTPRINT_TIME": track.time,
        "GROSS_DOPPLER_SHIFT": np.round(-2 * (track.velocity * track.up).sum(axis=1) / 0.126e-3, 2),
        "SPACECRAFT_POSITION_VECTOR": _steady(track.position),
        "SPACECRAFT_VELOCITY_VECTOR": _steady(track.velocity),
        "SUB_SPACECRAFT_POSITION_VECTOR": _steady(RADIUS * track.up),
        "ALTIMETRY_ANTENNA_BORESIGHT_VECTOR": _steady(-track.up),
        "SAR_ANTENNA_BORESIGHT_VECTOR": _steady(track.beam),
        "BIN_0_ROUND_TRIP_TIME": np.round(2 * track.altitude / _LIGHT, 9),
        "LATITUDE_OF_NADIR": latitude,
        "LONGITUDE_OF_NADIR": longitude,
        "ALONG_TRACK_ALTIMETRY_FOOTPRINT": 0.12 * track.altitude,
        "CROSS_TRACK_ALTIMETRY_FOOTPRINT": 0.37 * track.altitude,
        "PIONEER_VENUS_RADIUS_AT_NADIR": RADIUS + 0.8 + surface.height(ground),
        "FIRST_ALT_BURST_USED": bursts - 4,
        "LAST_ALT_BURST_USED": bursts + 4,
        "NUMBER_OF_BURSTS_AVERAGED": 9,
        "G_MATRIX_ID_NUMBER": np.rint(np.linspace(0, scale.gmf - 1, count)).astype(int),
        "NUMBER_OF_ANGLES_IN_SOLUTION": sizes,
        "NUMBER_OF_ELEMENTS_SAVED_IN_CVM": (sizes + 1) * (sizes + 2) // 2,
        "CHI_SQUARE_RESIDUAL_FROM_SOLUTION": random.uniform(0.8, 1.3, count),
        "RMS_SURFACE_TILT_FROM_DATA": np.degrees(slopes),
        "TRANSMITTER_A_FLAG": 1,
        "RECEIVER_A_FLAG": 1,
        "RECEIVER_TEMPERATURE": random.normal(296, 0.3, count),
        "JPL_SYNC_CODE": SYNC_CODE,
        "SCATTERING_FUNCTION": functions,
        "SOLUTION_ANGLES": angles,
        "COVARIANCE_MATRIX": covariances,
    }


def nff(track: Track, surface: Surface, random: np.random.RandomState) -> Columns:
    count, ground = len(track.time), track.body_fixed(track.position)
    shape = (count, len(_LAWS))
    slopes = np.outer(surface.slope(ground), list(_LAWS.values())) * random.normal(1, 0.02, shape)
    reflectivity = (1 - surface.emissivity(ground))[:, None] * random.normal(1, 0.03, shape)
    return {
        "FOOTPRINT_NUMBER": np.arange(count) + 1,
        "NUMBER_OF_SCATTERING_LAWS": len(_LAWS),
        "SCATTERING_LAW_ID": [list(_LAWS)] * count,
        "FLAG_FIELDS_FOR_FIT": np.zeros(shape, int),
        "FIT_PARAMETER_1": slopes**-2,
        "FIT_PARAMETER_1_VARIANCE": (0.04 * slopes**-2) ** 2,
        "FIT_PARAMETER_2": reflectivity,
        "FIT_PARAMETER_2_VARIANCE": (0.03 * reflectivity) ** 2,
        "RMS_SLOPE": slopes,
        "RMS_SLOPE_VARIANCE": (0.02 * slopes) ** 2,
        "RESIDUAL_ERROR_IN_FIT": random.uniform(0.7, 2.5, shape),
    }


def _side_look(track: Track) -> Columns:
    latitude, longitude = track.place(track.target)
    return {
        "FOOTPRINT_NUMBER": np.arange(len(track.time)) + 1,
        "FOOTPRINT_LATITUDE": latitude,
        "FOOTPRINT_LONGITUDE": longitude,
        "AZIMUTH_FROM_FOOTPRINT_TO_S_C": 270.0,
        "POLARIZATION": "HH",
    }


def edf(track: Track, surface: Surface, random: np.random.RandomState) -> Columns:
    count, ground = len(track.time), track.body_fixed(track.target)
    emissivity = surface.emissivity(ground) + random.normal(0, 0.004, count)
    temperature = 735 - 8 * surface.height(ground)
    return _side_look(track) | {
        "SAB_NUMBER": 2 * np.arange(count) + 1,
        "S_C_EMISSIVITY_EPOCH": track.time,
        "S_C_POSITION_VECTOR": track.position,
        "ALTIMETER_POINTING_VECTOR": -track.up,
        "SAR_POINTING_VECTOR": track.beam,
        "FOOTPRINT_PLANETARY_RADIUS": RADIUS + 0.8 + surface.height(ground),
        "FOOTPRINT_INCIDENCE_ANGLE": track.incidence,
        "TRANSMITTER_A_FLAG": 1,
        "RECEIVER_A_FLAG": 1,
        "CABLE_TEMPERATURE_SENSORS": random.normal(290, 0.5, (count, 5)),
        "REFLECTED_SKY_TEMPERATURE": 3.0,
        "SURFACE_PHYSICAL_TEMP": temperature,
        "SURFACE_BRIGHTNESS_TEMP": emissivity * temperature,
        "SURFACE_BRIGHTNESS_TEMP_VARIANCE": (0.004 * temperature) ** 2,
        "EMISSIVITY": emissivity,
        "EMISSIVITY_VARIANCE": 0.004**2,
    }


def image(track: Track, surface: Surface, random: np.random.RandomState, bins: int) -> Columns:
    """A SIF or OIF with about `bins` angle bins in a record."""
    count, ground, centre = len(track.time), track.body_fixed(track.target), track.incidence
    sizes, levels = bins + _cycle(count, 0, -4, 3, 1, -2, 2), _cycle(count, 98, 91, 104, 99, 100)
    levels[count // 2] = 256
    backscatter = 0.012 * (np.degrees(surface.slope(ground)) / 2.6) * (centre / 45) ** -2.2
    brightness = np.rint(101 + 45 * np.log(surface.slope(ground) / 0.045)).astype(int)
    lowest = np.clip(brightness - levels // 2, 0, 256 - levels)
    terms = np.stack([backscatter, -2.2 * backscatter / centre, 3.5 * backscatter / centre**2], 1)
    sums, pixels, spreads, histograms = [], [], [], []
    for size, width, coefficients in zip(sizes, levels, terms, strict=True):
        offsets = 0.05 * (np.arange(size) - (size - 1) / 2)
        mean = np.polynomial.polynomial.polyval(offsets, coefficients)
        pixels.append(random.randint(16, 24, size))
        sums.append(pixels[-1] * mean * random.normal(1, 0.05, size))
        spreads.append(0.25 * mean)
        drawn = random.normal(width / 2, width / 7, pixels[-1].sum() - 2).clip(0, width - 1)
        histograms.append(np.bincount([0, width - 1, *drawn.astype(int).tolist()]))
    columns, first_bin = _side_look(track), 50 - sizes // 2
    return columns | {
        "BURST_COUNT_FOR_CLOSEST_BURST": np.arange(count) + 1,
        "FOOTPRINT_TIME": track.time,
        "SPACECRAFT_POSITION_VECTOR": track.body_fixed(track.position),
        "SPACECRAFT_VELOCITY_VECTOR": track.body_fixed(track.velocity),
        "SAR_ANTENNA_UNIT_BORESIGHT_VECTOR": track.body_fixed(track.beam),
        "BORESIGHT_INTERCEPT_POINT": ground,
        "ALONG_TRACK_FOOTPRINT_SIZE": 2.025,
        "CROSS_TRACK_FOOTPRINT_SIZE": 20.0,
        **{f"{point}_LATITUDE": columns["FOOTPRINT_LATITUDE"] for point in _POINTS},
        **{f"{point}_LONGITUDE": columns["FOOTPRINT_LONGITUDE"] for point in _POINTS},
        **{f"{point}_INCIDENCE_ANGLE": centre for point in _POINTS},
        "BIP_ELEVATION": 0.8 + surface.height(ground),
        "APPARENT_RANGE_S_C_TO_BIP": np.linalg.norm(track.target - track.position, axis=1),
        "LOWEST_INCIDENCE_ANGLE": centre - 2.5,
        "HIGHEST_INCIDENCE_ANGLE": centre + 2.5,
        "LOWEST_ANGLE_FOR_FIT": centre - 0.025 * sizes,
        "HIGHEST_ANGLE_FOR_FIT": centre + 0.025 * sizes,
        "LOWEST_VALID_BIN_FOR_ANGLE_FIT": first_bin,
        "HIGHEST_VALID_BIN_FOR_ANGLE_FIT": first_bin + sizes - 1,
        "NUMBER_OF_ANGLES_IN_IR_BINS": sizes,
        "SIZE_OF_POLYNOMIAL_FIT": 3,
        "COEFFICIENTS_FOR_POLYNOMIAL_FIT": terms,
        "LOWEST_VALID_INTENSITY_BIN": lowest,
        "HIGHEST_VALID_INTENSITY_BIN": lowest + levels - 1,
        "NUMBER_OF_LEVELS_IN_IR_I_COUNT": levels % 256,
        "CUMULATIVE_INTENSITY": sums,
        "NUMBER_OF_PIXELS": pixels,
        "STANDARD_DEVIATION": spreads,
        "HISTOGRAM_OF_PIXEL_VALUES": histograms,
    }


def gmf(track: Track, scale: Scale) -> Columns:
    count = len(track.time)
    sizes = scale.g_angles + _cycle(count, 0, 1, -1, 0, 2, -1)
    ranges = _RANGE_BIN * (np.arange(scale.g_ranges) + 1)
    frequencies = _DOPPLER_BIN * np.arange(-8, 9)
    angles, by_range, by_doppler = [], [], []
    for size, altitude in zip(sizes, track.altitude, strict=True):
        angles.append(np.radians(0.25 * (np.arange(size) + 1)))
        delays = 2 * altitude * (1 / np.cos(angles[-1]) - 1) / _LIGHT
        by_range.append(1 / (1 + ((ranges[:, None] - delays) / (2 * _RANGE_BIN)) ** 2).reshape(-1))
        by_doppler.append(1 / (1 + (frequencies[:, None] / (5e4 * angles[-1])) ** 4).reshape(-1))
    latitude, longitude = track.place(track.position)
    return {
        "G_MATRIX_ID_NUMBER": np.arange(count),
        "ORBIT_NUMBER": model.FIRST_ORBIT,
        "BURST_NUMBER_WITHIN_ORBIT": 38 * np.arange(count) + 1,
        "BURST_TIME": track.time,
        "NADIR_LATITUDE": latitude,
        "NADIR_LONGITUDE": longitude,
        "SPACECRAFT_POSITION": _steady(track.position),
        "SPACECRAFT_VELOCITY": _steady(track.velocity),
        "ALTIMETER_POINTING_VECTOR": _steady(-track.up),
        "SAR_POINTING_VECTOR": _steady(track.beam),
        "NUMBER_OF_ANGLES": sizes,
        "NUMBER_OF_RANGES": len(ranges),
        "NUMBER_OF_FREQUENCIES": len(frequencies),
        "ANGLE_VECTOR": angles,
        "RANGE_VECTOR": [ranges] * count,
        "FREQUENCY_VECTOR": [frequencies] * count,
        "ANGLE_RANGE_G_MATRIX": by_range,
        "ANGLE_DOPPLER_G_MATRIX": by_doppler,
    }


def ohf(orbit: int, tracks: dict[str, Track]) -> Columns:
    elements = {
        "SEMI_MAJOR_AXIS": model.SEMI_MAJOR_AXIS,
        "ECCENTRICITY": model.ECCENTRICITY,
        "INCLINATION": model.INCLINATION,
        "ASCENDING_NODE_LONGITUDE": model.NODE,
        "ARGUMENT_OF_PERIAPSIS": model.PERIAPSIS_ARGUMENT,
    }
    columns: Columns = {f"AVERAGE_{name}": f"{value:23.15E}" for name, value in elements.items()}
    for kind, (count_name, (first, last)) in ORBIT_SUMMARY.items():
        times = tracks[kind].time
        columns[count_name] = len(times)
        columns[first], columns[last] = times[0], times[-1]
    clock = f"{721234 + 193 * (orbit - model.FIRST_ORBIT):08d}.00.0.0"
    return columns | {"ORBIT_NUMBER": orbit, "AVERAGE_ORBIT_PERIAPSIS_TIME": clock}

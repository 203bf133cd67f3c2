"""The columns of each kind of synthetic file. A column that is left out is written as zeros."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from scvdr.jobs.sample import model
from scvdr.jobs.sample.model import OrbitTrack, Surface
from scvdr.magellan.rules import DOPPLER_BIN, ORBIT_SUMMARY, SYNC_CODE
from scvdr.science.frames import VENUS_RADIUS
from scvdr.storage.fill import SECTOR
from scvdr.table.layout import Array

Columns = dict[str, Any]

# The real identifiers are not known, so these are plainly made up.
_LAWS = {"SYN1": 1.0, "SYN2": 1.12, "SYN3": 0.88, "SYN4": 0.95, "SYN5": 1.2}
_POINTS = ("MID_RANGE_POINT", "BIP")
_LIGHT = 299792.458
_RANGE_BIN = 0.442e-6
_WAVELENGTH = 0.126e-3  # km
_DOPPLER_PER_RADIAN = 5e4
_NOISE_CORRELATION = 0.3  # between neighbouring angles of a scattering function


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


TINY = Scale(anf=20, edf=40, sif=8, oif=3, gmf=2, g_angles=8, g_ranges=16)
SMALL = Scale(anf=84, edf=260, sif=116, oif=24, gmf=6, g_angles=24, g_ranges=60)
# Orbit 376's counts; the arrays' lengths are tuned to give its file sizes too.
FULL = Scale(anf=712, edf=2628, sif=7343, oif=609, gmf=168, g_angles=41, g_ranges=151)


def _cycle(count: int, *pattern: int) -> Array:
    return np.resize(np.array(pattern), count)


def _steady(values: Array, decimals: int = 6) -> Array:
    """Round values, so that the last bit of a sine on another machine does not change the file."""
    return np.round(values, decimals)


def anf(
    track: OrbitTrack, surface: Surface, random: np.random.RandomState, scale: Scale
) -> Columns:
    """Make an ANF's columns: Hagfors curves, with noise that follows their covariance."""
    count, ground = len(track.time), track.body_fixed(track.position)
    slopes, reflectivities = surface.slope(ground), surface.reflectivity(ground)
    sizes = _cycle(count, 16, 17, 15, 16, 14, 16, 15)
    functions, angles, covariances, thermal_noise = [], [], [], []
    for size, slope, reflectivity in zip(sizes, slopes, reflectivities, strict=True):
        angles.append(np.radians(0.25 + 0.5 * np.arange(size)))
        exact = model.hagfors(angles[-1], reflectivity, slope**-2)
        errors = np.append(exact * np.linspace(0.05, 0.2, size), 1e-3)
        order = np.arange(size + 1)
        covariance = np.outer(errors, errors) * _NOISE_CORRELATION ** abs(order - order[:, None])
        noise = np.linalg.cholesky(covariance) @ random.normal(0, 1, size + 1)
        functions.append(exact + noise[:-1])
        thermal_noise.append(0.02 + noise[-1])
        covariances.append(covariance[np.triu_indices(size + 1)])
    latitude, longitude = track.place(track.position)
    bursts, climb = 9 * np.arange(count) + 5, (track.velocity * track.up).sum(axis=1)
    return {
        "FOOTPRINT_NUMBER": np.arange(count) + 1,
        "BURST_NUMBER": bursts,
        "FOOTPRINT_TIME": track.time,
        "GROSS_DOPPLER_SHIFT": _steady(-2 * climb / _WAVELENGTH, 2),
        "SPACECRAFT_POSITION_VECTOR": _steady(track.position),
        "SPACECRAFT_VELOCITY_VECTOR": _steady(track.velocity),
        "SUB_SPACECRAFT_POSITION_VECTOR": _steady(VENUS_RADIUS * track.up),
        "ALTIMETRY_ANTENNA_BORESIGHT_VECTOR": _steady(track.altimeter_beam, 9),
        "SAR_ANTENNA_BORESIGHT_VECTOR": _steady(track.beam, 9),
        "BIN_0_ROUND_TRIP_TIME": np.round(2 * track.altitude / _LIGHT, 9),
        "LATITUDE_OF_NADIR": latitude,
        "LONGITUDE_OF_NADIR": longitude,
        "ALONG_TRACK_ALTIMETRY_FOOTPRINT": 0.12 * track.altitude,
        "CROSS_TRACK_ALTIMETRY_FOOTPRINT": 0.37 * track.altitude,
        "PIONEER_VENUS_RADIUS_AT_NADIR": VENUS_RADIUS + 0.8 + surface.height(ground),
        "FIRST_ALT_BURST_USED": bursts - 4,
        "LAST_ALT_BURST_USED": bursts + 4,
        "NUMBER_OF_BURSTS_AVERAGED": 9,
        "G_MATRIX_ID_NUMBER": np.rint(np.linspace(0, scale.gmf - 1, count)).astype(int),
        "NUMBER_OF_ANGLES_IN_SOLUTION": sizes,
        "NUMBER_OF_ELEMENTS_SAVED_IN_CVM": (sizes + 1) * (sizes + 2) // 2,
        "CHI_SQUARE_RESIDUAL_FROM_SOLUTION": random.uniform(0.8, 1.3, count),
        "RMS_SURFACE_TILT_FROM_DATA": np.degrees(slopes),
        "THERMAL_NOISE_ESTIMATE": thermal_noise,
        "ESTIMATED_VARIANCE_OF_TN_SOL": [triangle[-1] for triangle in covariances],
        "DOPPLER_CENTROID": _steady(surface.doppler_centroid(ground), 2),
        "VARIANCE_OF_DOPPLER_CENTROID": 40.0**2,
        "DOPPLER_ROTATION_USED_FOR_SOLUTION": DOPPLER_BIN * _cycle(count, 0, 0, 1, 0, -1, 2),
        "TRANSMITTER_A_FLAG": 1,
        "RECEIVER_A_FLAG": 1,
        "RECEIVER_TEMPERATURE": random.normal(296, 0.3, count),
        "JPL_SYNC_CODE": SYNC_CODE,
        "SCATTERING_FUNCTION": functions,
        "SOLUTION_ANGLES": angles,
        "COVARIANCE_MATRIX": covariances,
    }


def nff(track: OrbitTrack, surface: Surface, random: np.random.RandomState) -> Columns:
    """Make an NFF's columns: five made-up fits for each footprint."""
    count, ground = len(track.time), track.body_fixed(track.position)
    shape = (count, len(_LAWS))
    slopes = np.outer(surface.slope(ground), list(_LAWS.values())) * random.normal(1, 0.02, shape)
    reflectivity = surface.reflectivity(ground)[:, None] * random.normal(1, 0.03, shape)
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


def _side_look(track: OrbitTrack) -> Columns:
    """Make the columns that an EDF, a SIF and an OIF share."""
    latitude, longitude = track.place(track.target)
    return {
        "FOOTPRINT_NUMBER": np.arange(len(track.time)) + 1,
        "FOOTPRINT_LATITUDE": latitude,
        "FOOTPRINT_LONGITUDE": longitude,
        "AZIMUTH_FROM_FOOTPRINT_TO_S_C": track.azimuth,
        "POLARIZATION": "HH",
    }


def edf(track: OrbitTrack, surface: Surface, random: np.random.RandomState) -> Columns:
    """Make an EDF's columns."""
    count, ground = len(track.time), track.body_fixed(track.target)
    emissivity = surface.emissivity(ground, track.incidence) + random.normal(0, 0.004, count)
    temperature = 735 - 8 * surface.height(ground)
    return _side_look(track) | {
        "SAB_NUMBER": 2 * np.arange(count) + 1,
        "S_C_EMISSIVITY_EPOCH": track.time,
        "S_C_POSITION_VECTOR": track.position,
        "ALTIMETER_POINTING_VECTOR": track.altimeter_beam,
        "SAR_POINTING_VECTOR": track.beam,
        "FOOTPRINT_PLANETARY_RADIUS": VENUS_RADIUS + 0.8 + surface.height(ground),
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


def image(track: OrbitTrack, surface: Surface, random: np.random.RandomState, bins: int) -> Columns:
    """Make a SIF's or an OIF's columns, with about `bins` angle bins in a record."""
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
    elevation = 0.8 + surface.height(ground)
    return columns | {
        "BURST_COUNT_FOR_CLOSEST_BURST": np.arange(count) + 1,
        "FOOTPRINT_TIME": track.time,
        "SPACECRAFT_POSITION_VECTOR": track.body_fixed(track.position),
        "SPACECRAFT_VELOCITY_VECTOR": track.body_fixed(track.velocity),
        "SAR_ANTENNA_UNIT_BORESIGHT_VECTOR": track.body_fixed(track.beam),
        "BORESIGHT_INTERCEPT_POINT": ground * (1 + elevation / VENUS_RADIUS)[:, None],
        "ALONG_TRACK_FOOTPRINT_SIZE": 2.025,
        "CROSS_TRACK_FOOTPRINT_SIZE": 20.0,
        **{f"{point}_LATITUDE": columns["FOOTPRINT_LATITUDE"] for point in _POINTS},
        **{f"{point}_LONGITUDE": columns["FOOTPRINT_LONGITUDE"] for point in _POINTS},
        **{f"{point}_INCIDENCE_ANGLE": centre for point in _POINTS},
        "BIP_ELEVATION": elevation,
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


def gmf(orbit: int, track: OrbitTrack, scale: Scale) -> Columns:
    """Make a GMF's columns: sparse matrices from angle to delay and to Doppler shift."""
    count = len(track.time)
    sizes = scale.g_angles + _cycle(count, 0, 1, -1, 0, 2, -1)
    ranges = _RANGE_BIN * (np.arange(scale.g_ranges) + 1)
    frequencies = DOPPLER_BIN * np.arange(-8, 9)
    angles, by_range, by_doppler = [], [], []
    for size, altitude in zip(sizes, track.altitude, strict=True):
        edges = _angle_edges(size, altitude, len(ranges))
        delays = 2 * altitude * (1 / np.cos(edges) - 1) / _LIGHT
        shifts = _DOPPLER_PER_RADIAN * np.sin(edges)
        angles.append(edges[1:])
        by_range.append(_overlaps(np.append(0, ranges), delays))
        by_doppler.append(_ring_spectra(frequencies, shifts[1:]))
    latitude, longitude = track.place(track.position)
    return {
        "G_MATRIX_ID_NUMBER": np.arange(count),
        "ORBIT_NUMBER": orbit,
        "BURST_NUMBER_WITHIN_ORBIT": 38 * np.arange(count) + 1,
        "BURST_TIME": track.time,
        "NADIR_LATITUDE": latitude,
        "NADIR_LONGITUDE": longitude,
        "SPACECRAFT_POSITION": _steady(track.position),
        "SPACECRAFT_VELOCITY": _steady(track.velocity),
        "ALTIMETER_POINTING_VECTOR": _steady(track.altimeter_beam, 9),
        "SAR_POINTING_VECTOR": _steady(track.beam, 9),
        "NUMBER_OF_ANGLES": sizes,
        "NUMBER_OF_RANGES": len(ranges),
        "NUMBER_OF_FREQUENCIES": len(frequencies),
        "ANGLE_VECTOR": angles,
        "RANGE_VECTOR": [ranges] * count,
        "FREQUENCY_VECTOR": [frequencies] * count,
        "ANGLE_RANGE_G_MATRIX": by_range,
        "ANGLE_DOPPLER_G_MATRIX": by_doppler,
    }


def _angle_edges(count: int, altitude: float, ranges: int) -> Array:
    """Return bin edges from 0 to an angle whose echo leaves the last delay bins empty.

    Their zeros stay shorter than a disc's sector, as a whole one would look like damage.
    """
    empty_rows = min(SECTOR // (4 * count) - 3, ranges // 3)
    delay = (ranges - empty_rows - 0.5) * _RANGE_BIN
    return np.linspace(0, np.arccos(1 / (1 + delay * _LIGHT / (2 * altitude))), count + 1)


def _overlaps(rows: Array, columns: Array) -> Array:
    """Return the share of each row's bin that each column's bin covers, row after row."""
    shared = np.minimum(rows[1:, None], columns[1:]) - np.maximum(rows[:-1, None], columns[:-1])
    return _steady(shared.clip(0) / np.diff(rows)[:, None]).reshape(-1)


def _ring_spectra(frequencies: Array, widest: Array) -> Array:
    """Return the spectrum of each ring around the nadir, which ends at its `widest` shift."""
    return _steady((1 - (frequencies[:, None] / widest) ** 2).clip(0)).reshape(-1)


def ohf(orbit: int, tracks: dict[str, OrbitTrack]) -> Columns:
    """Make an OHF's one record, which sums up the orbit's other files."""
    elements = {
        "SEMI_MAJOR_AXIS": model.SEMI_MAJOR_AXIS,
        "ECCENTRICITY": model.ECCENTRICITY,
        **model.orbit_angles(orbit),
    }
    columns: Columns = {f"AVERAGE_{name}": f"{value:23.15E}" for name, value in elements.items()}
    for kind, (count_name, (first, last)) in ORBIT_SUMMARY.items():
        times = tracks[kind].time
        columns[count_name] = len(times)
        columns[first], columns[last] = times[0], times[-1]
    clock = f"{721234 + 193 * (orbit - model.FIRST_ORBIT):08d}.00.0.0"
    return columns | {"ORBIT_NUMBER": orbit, "AVERAGE_ORBIT_PERIAPSIS_TIME": clock}

"""Distances on the plane and on the globe."""

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.009

Floats = NDArray[np.float64]


def apart(a: Floats, b: Floats) -> Floats:
    """Straight lines between points whose last axis is (x, y); the other axes broadcast."""
    return np.asarray(np.hypot(a[..., 0] - b[..., 0], a[..., 1] - b[..., 1]))


def great_circle_km(a: Floats, b: Floats) -> Floats:
    """Kilometres between points whose last axis is (lon, lat); the other axes broadcast."""
    lon_a, lat_a = np.radians(a[..., 0]), np.radians(a[..., 1])
    lon_b, lat_b = np.radians(b[..., 0]), np.radians(b[..., 1])
    haversine = np.sin((lat_a - lat_b) / 2) ** 2
    haversine += np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    return km


def unit_vectors(points: Floats) -> Floats:
    """Rows of (lon, lat) as three rows of x, y and z."""
    lon, lat = np.radians(points.T)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def km_between(a: Floats, b: Floats) -> Floats:
    """`great_circle_km` for unit vectors along the first axis. It is several times as fast."""
    squares = np.square(a[0] - b[0])
    for axis in (1, 2):
        apart = a[axis] - b[axis]
        apart *= apart
        squares += apart
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(0.5 * np.sqrt(squares), 1.0))
    return km

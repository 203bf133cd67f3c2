"""Places on Venus: a box, a circle, or a region of polygons."""

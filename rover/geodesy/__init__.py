"""Swiss frames in plain numpy: ellipsoids, projection, grids, height systems and epochs."""

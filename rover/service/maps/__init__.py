"""What lies under the job on the map: swisstopo's tiles and control points, the user's pictures, and drawings."""

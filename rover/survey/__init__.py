"""From fixes to positions, occupations, checks and stored jobs."""

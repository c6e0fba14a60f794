"""The one root of our exceptions."""


class RoverError(Exception):
    """Something the user can mend. The message says what was wrong and what to do."""


class MissingEpochError(RoverError):
    """A height has to move in time, and nobody said from when or to when."""


class NotFoundError(RoverError):
    """The job, point or file that was named does not exist."""


class DamagedStoreError(RoverError):
    """The job store does not hold what was written to it."""

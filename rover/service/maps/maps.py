"""The service's maps, put together."""

import shutil
from collections.abc import Callable
from pathlib import Path

from rover.service.maps.cache import Cache
from rover.service.maps.hosts import MapHosts
from rover.service.maps.pictures import Pictures
from rover.service.maps.settings import MapSettings
from rover.service.maps.tiles import Tiles
from rover.service.maps.worker import Worker


class Maps:
    def __init__(self, folder: Path, settings: Callable[[], MapSettings], cache: Path | None = None) -> None:
        self._cache = Cache((cache or folder) / "cache.sqlite3")
        self.hosts = MapHosts(settings, self._cache)
        self.tiles = Tiles(self.hosts)
        self.pictures = Pictures(folder / "pictures")
        self.worker = Worker()
        self.scratch = folder / "uploads"

    def clear_scratch(self) -> None:
        """Of the uploads that a crash left behind."""
        shutil.rmtree(self.scratch, ignore_errors=True)

    def close(self) -> None:
        self.tiles.close()
        self._cache.close()

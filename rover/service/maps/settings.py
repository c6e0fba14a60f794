"""The `[maps]` section of the settings file."""

from typing import Annotated, TypeAlias
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict


def _web_address(text: str) -> str:
    parts = urlsplit(text)
    plain = text.isascii() and text.isprintable() and not any(mark in text for mark in "@?# ")
    if not (plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0):
        raise ValueError("write an address such as https://wmts.geo.admin.ch")
    return text.rstrip("/")


WebAddress: TypeAlias = Annotated[str, AfterValidator(_web_address)]


class MapSettings(BaseModel):
    """The app can turn the hosts on and off. Only the file can name them."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    enabled: bool = False
    tiles: WebAddress = "https://wmts.geo.admin.ch"
    api: WebAddress = "https://api3.geo.admin.ch"

"""A site model as one C99 header."""

import re

from rover.formats.site_model import EPOCH_SPAN, SiteModel
from rover.formats.templating import render
from rover.geodesy.errors import RoverError
from rover.geodesy.site import SEAM_REACH


def c_header(model: SiteModel, prefix: str) -> bytes:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,30}", prefix):
        raise RoverError("The prefix of the header's names is a C identifier in lower case, such as rover_site.")
    return render(
        "site.h.jinja",
        model=model,
        pack=re.sub(r"[^\w ().-]", "_", model.pack, flags=re.ASCII),
        p=prefix,
        P=prefix.upper(),
        seam_reach=SEAM_REACH,
        epoch_span=EPOCH_SPAN,
    )

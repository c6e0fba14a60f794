import pytest

from tests.support.baselines import alpine, gps_orbits, zimm
from tests.support.outside import tool


@pytest.fixture(params=["pyrtklib5", "rnx2rtkp"])
def each_engine(request):
    pytest.importorskip("pyrtklib5") if request.param == "pyrtklib5" else tool("rnx2rtkp")
    return {"engine": request.param}


@pytest.fixture
def against_zimm(rover, file):
    """The rover is a simulated one's name, a file's content or a path. So is another base."""

    def path(given, name):
        content = alpine(given) if isinstance(given, str) else given
        return file(content, name) if isinstance(content, bytes) else content

    def run(observed, *flags, base=None):
        bases = base if isinstance(base, list) else [base or zimm()]
        given = [f"--base={path(each, f'base{number}.obs')}" for number, each in enumerate(bases)]
        return rover("baseline", path(observed, "rover.obs"), *given, "--nav", file(gps_orbits(), "nav"), *flags)

    return run

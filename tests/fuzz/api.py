"""Fuzzes the HTTP API with schemathesis against a service of its own: python -m tests.fuzz.api [EXAMPLES]"""

import os
import random
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import schemathesis

from tests.support.map_server import MapServer
from tests.support.outside import ROOT, own_network
from tests.support.peers import MockCaster, TcpReceiver
from tests.support.processes import start_service

_FRAMES = ["lv95+chvrf", "lv03+ln02@2000", "etrs89@2026", "itrf2020-xyz@2026", "lv95+geopotential"]
_REAL_VALUES = {
    **dict.fromkeys(("from", "to", "frame"), _FRAMES),
    **dict.fromkeys(("job_id", "job", "known_id", "stake", "stake_to"), (1,)),
    "ids": [[1]],
    "name": ["1", "K"],
    "height": ["chvrf", "ln02", "geopotential"],
    "format": ["csv", "xlsx", "geojson", "koo", "gsi", "xtf"],
    "language": ["de"],
    "e": [2_600_500],
    "n": [1_200_500],
}


@schemathesis.hook
def before_call(context, case, kwargs):
    """Two routes make the service dial an address. Whatever was generated, it only ever gets our mocks'."""
    if isinstance(case.body, dict):
        corrections = case.body.get("corrections")
        login = (
            case.body
            if case.path.endswith("/mountpoints")
            else isinstance(corrections, dict) and corrections.get("caster")
        )
        if isinstance(login, dict):
            login.update(host="127.0.0.1", port=int(os.environ["FUZZ_CASTER_PORT"]))
        if isinstance(corrections, dict) and corrections.get("address"):
            corrections["address"] = os.environ["FUZZ_RECEIVER"]
        if isinstance(case.body.get("receiver"), dict):
            case.body["receiver"]["source"] = os.environ["FUZZ_RECEIVER"]
    elif case.path.endswith(("/mountpoints", "/settings")) and isinstance(case.body, str | bytes):
        case.body = "not an object"


@schemathesis.hook
def map_case(context, case):
    """Random text is never a frame and a random number never our job, so half of the cases get real ones."""
    chance = random.Random(repr((case.query, case.body, case.path_parameters)))
    for values in case.query, case.body, case.path_parameters:
        if isinstance(values, dict) and chance.random() < 0.5:
            values.update({name: chance.choice(real) for name, real in _REAL_VALUES.items() if name in values})
    return case


def main(examples="100"):
    """It runs where loopback is the only interface, so that no generated address can lead anywhere."""
    if not os.environ.get("TEST_IN_OWN_NETWORK"):
        again = [*own_network(), sys.executable, "-m", __spec__.name, examples]
        sys.exit(subprocess.run(again, env=os.environ | {"TEST_IN_OWN_NETWORK": "1"}).returncode)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(MockCaster()) as caster,
        closing(TcpReceiver()) as receiver,
        closing(MapServer()) as maps,
    ):
        maps.write_settings(Path(folder))
        with closing(start_service("--source", receiver.url, "--pole", 2, data_dir=folder)) as service:
            job = service.new_job()
            service.measure(job, "1")
            service.call("POST", f"jobs/{job}/known?frame=lv95%2Bln02", content=b"K,2602030,1191775,900")
            mocks = {"FUZZ_CASTER_PORT": str(caster.port), "FUZZ_RECEIVER": receiver.url}
            hooks = {"SCHEMATHESIS_HOOKS": "tests.fuzz.api", "PYTHONPATH": str(ROOT), "NO_PROXY": "127.0.0.1"}
            command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/api/v1/openapi.json"]
            command += ["--checks", "not_a_server_error", "--max-examples", examples, "--request-timeout", "30"]
            code = subprocess.run(command, cwd=folder, env=os.environ | mocks | hooks).returncode
            service.get("position")
        if "Traceback" in service.log:
            sys.exit(service.log)
    sys.exit(code)


if __name__ == "__main__":
    main(*sys.argv[1:])

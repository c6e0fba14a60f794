"""rnx2rtkp and convbin by way of pyrtklib5. It runs as a child process: RTKLIB may abort, and has global state."""

import sys

import pyrtklib5 as rtklib


def solve(configuration: str, output: str, step: str, *inputs: str) -> None:
    processing, solution, files = rtklib.prcopt_t(), rtklib.solopt_t(), rtklib.filopt_t()
    rtklib.resetsysopts()
    rtklib.loadopts(configuration, rtklib.sysopts[0])
    rtklib.getsysopts(processing, solution, files)
    whole = rtklib.gtime_t()
    rtklib.postpos(
        whole, whole, float(step), 0.0, processing, solution, files, list(inputs), len(inputs), output, "", ""
    )


def convert(kind: str, near: str, raw: str, observations: str, orbits: str) -> None:
    options = rtklib.rnxopt_t()
    options.rnxver, options.navsys, options.ttol = 304, rtklib.SYS_ALL, 0.005
    options.obstype, options.freqtype = rtklib.OBSTYPE_ALL, rtklib.FREQTYPE_ALL
    options.trtcm.time = int(near)
    for system in range(7):
        for code in range(64):
            options.mask[system, code] = "1"
    formats = {"rtcm3": rtklib.STRFMT_RTCM3, "ubx": rtklib.STRFMT_UBX, "sbf": rtklib.STRFMT_SEPT}
    rtklib.convrnx(formats[kind], options, raw, [observations, orbits, *[""] * 7])


if __name__ == "__main__":
    (solve if sys.argv[1] == "solve" else convert)(*sys.argv[2:])

"""Point files through the import's preview, and through every writer back into the reader."""

import io
from contextlib import suppress

from rover import RoverError
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.formats.points.writer import sheet_as_download
from rover.geodesy.frames import parse_frame
from rover.geodesy.pack import load_pack
from rover.office.convert import Conversion
from rover.office.import_preview import preview_import
from rover.survey.marks import Models

MODELS = Models(load_pack())
LN02, ETRS89 = parse_frame("lv95+ln02"), parse_frame("etrs89")


def import_preview(data):
    options = ReadOptions(offset=(2.6e6, 1.1e6) if data.startswith(b"11") else None)
    with suppress(RoverError):
        preview = preview_import(io.BytesIO(data), ETRS89 if data.startswith(b"time") else LN02, MODELS.pack, options)
        assert preview.problem or preview.places


def written_and_read(data):
    format_name = ("csv", "geojson", "koo", "gsi", "gpkg")[len(data) % 5]
    with suppress(RoverError):
        reader = PointReader(io.BytesIO(data), LN02, MODELS.pack.name, ReadOptions())
        content, _ = sheet_as_download(Conversion(reader, LN02, MODELS).sheet, format_name)
        preview_import(io.BytesIO(content), LN02, MODELS.pack, ReadOptions())


_FILES = [
    b"Nr  Y           X           H       Code\n"
    b"1   2642200.000 1129600.000 678.400 12\n2   2642300.000 1129700.000         12\n",
    b'WKT,name,H_LN02\n"POINT Z (2642200 1129600 678.4)",a,678.4\n',
    b"name;koordinate;hoehe;Elevation RMS [cm];Solution status;CS name\na;2642200.8 / 1129600.4;-9999;2;FLOAT;LN02\n",
    b"name,e,n,h,verdict,frame,epoch,sigma_h,status,warning,fit\n"
    b"'=a,2642200,1129600,678,rejected,LN02,1993.0,0.6,ok,x,F\n",
    b"110001+00000101 81..00+42200150 82..00+29600400 83..00+000----- 72....+00000D12 \n",
    b"*410001+00000HEIGHTFRAME 42....+LN02~~~~~~~~~~~~ 46....+00000000001993.0\n"
    b"*410002+00000NEXTWARNING 42....+a~%C3%BC~~~~~~~~\n"
    b"*110003+00000000000000P2 81..16+0000026422000000 82..16+0000011296000000 83..16+0000000007000000\n",
    b"$$PK\n** height frame: LN02 with the local fit F; epoch: 1993.0\n** next point's sigma_h: 0.6\n"
    + b"4711      1".ljust(32)
    + b"2642200.00001129600.0000      678.4000LN02\n",
    b"time,lat,lon,h_ellipsoid,e,n,h,frame,epoch,sigma_h,fix,status,warning,epoch_ellipsoid\n"
    b"2026-07-02,46.3164,7.9865,730.9,2642200,1129600,678.4,CHVRF2030-prov,2030.0,0.6,float,ok,,1993.0\n",
    b'{"type":"Feature","id":1,"crs":"EPSG::5728","geometry":{"type":"Point","coordinates":[2642200,1129600,0]},'
    b'"properties":{"H02":678.4}}',
]
SEEDS = {import_preview: _FILES, written_and_read: _FILES[:4]}

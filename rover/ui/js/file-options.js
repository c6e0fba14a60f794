// Controls for reading and writing point files.

import { h } from "./dom.js";
import { t } from "./text.js";
import { row, selectField, textField } from "./widgets.js";

export const FORMATS = [
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["geojson", "GeoJSON"],
  ["gpkg", "GeoPackage"],
  ["dxf", "DXF"],
  ["kml", "KML"],
  ["gpx", "GPX"],
  ["koo", "LTOP .koo"],
  ["gsi", "Leica GSI-16"],
  ["xtf", "INTERLIS 2"],
];

/** For a file that leaves a doubt. Its `value` is a query. */
export function fileOptions() {
  const automatic = ["", t("epoch.auto")];
  const fields = {
    columns: textField("--column", "", { placeholder: "h=Kote, name=1" }),
    decimal: selectField("--decimal", [automatic, [".", "."], [",", ","]]),
    separator: selectField("--separator", [automatic, [";", ";"], [",", ","], ["tab", "tab"], ["space", "space"]]),
    date_order: selectField("--date-order", [automatic, ["dmy", "dmy"], ["mdy", "mdy"]]),
    encoding: textField("--encoding", "", { placeholder: "cp1252" }),
    sheet: textField("--sheet", ""),
    layers: textField("--layer", "", { placeholder: "LFP3, HFP2" }),
    offset: textField("--offset", "", { placeholder: "2600000,1100000" }),
  };
  const element = h("details", {}, h("summary", {}, t("file.options")), row(Object.values(fields)));
  return Object.defineProperty(element, "value", {
    get: () => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field.value])),
  });
}

import { notesOf, saveFile, send } from "../api.js";
import { h, put } from "../dom.js";
import { fileOptions, FORMATS } from "../file-options.js";
import { frameField } from "../frames.js";
import { t } from "../text.js";
import { button, card, field, fileField, row, selectField, table } from "../widgets.js";

const SHOWN = 50;

/** The first rows of the service's own CSV. */
function rowsOf(csv) {
  const rows = [[]];
  for (const [, quoted, plain, end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/g)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n" && rows.push([]) > SHOWN + 1) break;
  }
  return rows.slice(0, -1);
}

export function convert() {
  const [source, target] = [frameField(t("convert.from"), { height: "ln02" }), frameField(t("convert.to"))];
  const typed = field(
    t("convert.typed"),
    h("textarea", { rows: 4, spellcheck: "false", placeholder: "P1  2642200.000  1129600.000  678.400" }),
  );
  const [file, options, format] = [
    fileField(t("file.any_points")),
    fileOptions(),
    selectField(t("export.format"), FORMATS),
  ];
  const result = h("div", { id: "converted" });

  async function run() {
    put(result);
    const body = file.files[0] ?? typed.value;
    if (!body) throw new Error(t("error.file"));
    const query = { from: source.value, to: target.value, ...options.value };
    const response = await send("POST", "convert/file", { query, body });
    const save = async () => {
      const written = await send("POST", "convert/file", { query: { ...query, format: format.value }, body });
      put(notes, notesOf(written).join("\n"));
      await saveFile(written);
    };
    const notes = h("pre", {}, notesOf(response).join("\n"));
    put(
      result,
      card(
        t("result"),
        notes,
        table(rowsOf(await response.text())),
        row(format, button(t("download"), save, ".primary")),
      ),
    );
    result.scrollIntoView({ block: "nearest" });
  }
  // Whichever was touched last is what gets converted.
  typed.addEventListener("input", () => file.clear());
  file.addEventListener("change", () => (typed.value = ""));
  return h(
    "div.stack.narrow",
    {},
    card(t("nav.convert"), source, target, typed, file, options, button(t("convert.run"), run, ".primary")),
    result,
  );
}

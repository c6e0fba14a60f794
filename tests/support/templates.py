"""The English messages that the service can say, read from the syntax trees of the modules that it imports.

`python -m tests.support.templates` brings the catalogue up to date: it drops what is gone and lists what is missing.
Add each listed line to the catalogue, with its German, French and Italian, or with null if the app never shows it.
"""

import ast
import json
import re
from itertools import count, groupby, product

from tests.support.outside import ROOT

CATALOGUE = ROOT / "rover/service/translations/ours.json"

_PROSE = re.compile(
    r"(?<![\w\\.-])[A-Za-z][a-z]+[,:.]? (?:\S+ )*?\(?[a-z]{2,}\b"  # two words
    r"|\{\}[,:]? \(?[a-z]{3,}\b|\b[A-Za-z][a-z]+:? \{\}"  # a word beside a value
    r"|^[Aa]n? \w|'s name$"
)
_CODE = re.compile(
    r"\b(SELECT|INSERT|UPDATE|DELETE|CREATE|PRAGMA|ALTER|DROP|WHERE)\b| = \?"  # SQL
    r"|\r|\\[bdsw]|\(\?|\w\|\w|</|<\w+ \w+=|%[sd]\b|\*\* "  # protocols, patterns, XML, log lines, comments in files
    r"|^[a-z0-9{} ]{100,}$"  # lists of words
)
_SILENT_CALLS = {"debug", "info", "exception", "compile", "Query", "Field", "FastAPI", "AssertionError"}
_SILENT_MODULES = (
    "firmware_bridge/messages/",  # a malformed message is only counted
    "firmware_bridge/ntrip/account.py",
    "rover/formats/points/vocabulary.py",
    "rover/formats/receiver_card.py",
    "rover/geodesy/explain.py",  # the app has its own words for the steps
    "rover/service/app.py",
)


def reachable():
    """The syntax tree of every module that the service imports, early or late."""
    trees, waiting = {}, sorted((ROOT / "rover/service").rglob("*.py"))
    while waiting:
        path = waiting.pop()
        if path not in trees and path.is_file():
            trees[path] = ast.parse(path.read_bytes())
            waiting += [ROOT / f"{name.replace('.', '/')}.py" for name in _imports(trees[path])]
    return dict(sorted(trees.items()))


def _imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def _is_text(node):
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.BinOp(op=ast.Add()):
            return _is_text(node.left) or _is_text(node.right)
        case ast.IfExp():
            return _is_text(node.body) and _is_text(node.orelse)
    return False


def _forms(node, values):
    """Each wording of an expression, with {} for a value. The values' own expressions are added to `values`."""
    match node:
        case ast.Constant(value=str()):
            return [node.value]
        case ast.JoinedStr():
            return ["".join(parts) for parts in product(*(_forms(part, values) for part in node.values))]
        case ast.FormattedValue(conversion=-1, format_spec=None):
            return _forms(node.value, values)
        case ast.BinOp() if _is_text(node):
            return [left + right for left, right in product(_forms(node.left, values), _forms(node.right, values))]
        case ast.IfExp() if _is_text(node):
            return _forms(node.body, values) + _forms(node.orelse, values)
        case ast.BinOp(op=ast.Mult(), left=ast.Constant(value="s")):
            return ["", "s"]
    values.append(node)
    return ["{}"]


def _is_silent(node):
    """Docstrings, log lines, patterns and the API's own description."""
    if isinstance(node, ast.Call):
        return getattr(node.func, "attr", getattr(node.func, "id", "")) in _SILENT_CALLS
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _texts(node):
    if _is_text(node):
        values = []
        yield from _forms(node, values)
        for value in values:
            yield from _texts(value)
    elif not _is_silent(node):
        for child in ast.iter_child_nodes(node):
            yield from _texts(child)


def _numbered(text):
    numbers = count()
    return re.sub(r"\{\}", lambda _: f"{{{next(numbers)}}}", text)


def texts():
    """Every string of those modules as a template, with its first module and whether it reads as prose."""
    found = {}
    for path, tree in reachable().items():
        module = path.relative_to(ROOT).as_posix()
        for text in [] if module.startswith(_SILENT_MODULES) else _texts(tree):
            for line in [] if _CODE.search(text) else text.split("\n"):
                found.setdefault(_numbered(line.strip()), (module, bool(_PROSE.search(line))))
    return found


def _line(template, translations):
    return f"  {json.dumps(template, ensure_ascii=False)}: {json.dumps(translations, ensure_ascii=False)}"


def update():
    """A single word, such as a verdict, may have a translation and need not."""
    found, entries = texts(), json.loads(CATALOGUE.read_bytes())
    kept = [_line(template, entries[template]) for template in found if template in entries]
    CATALOGUE.write_text("{\n" + ",\n".join(kept) + "\n}\n", "utf-8")
    for template in entries.keys() - found.keys():
        print(f"Dropped:\n{_line(template, entries[template])}")
    missing = [(module, template) for template, (module, prose) in found.items() if prose and template not in entries]
    for module, group in groupby(missing, key=lambda pair: pair[0]):
        print(f"Missing, from {module}:", *(_line(template, ["", "", ""]) + "," for _, template in group), sep="\n")
    print(f"{len(kept)} templates in {CATALOGUE.relative_to(ROOT)}, {len(missing)} missing.")
    return bool(missing)


if __name__ == "__main__":
    raise SystemExit(update())

"""Reads TOML files as editors save them, and finds the line of a key.

A line is never quoted in an error, because someone may have pasted a password into it.
"""

import codecs
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from twin.errors import InputError

MAX_BYTES = 1_000_000
Location = tuple[str | int, ...]

# The Windows code pages agree on the bytes for a no-break space, ° and, in the west, ² and ³.
_CLEANING = {0xDCB0: "°", 0xDCB2: "²", 0xDCB3: "³", 0xDCA0: " ", 0xA0: " ", 0x202F: " ", 0xFEFF: ""}
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_UTF8 = "this line is not UTF-8 text. Save the file with the encoding UTF-8"
_KEY = r"""(?:[\w.\- \t]|"[^"]*"|'[^']*')++"""
_TABLE = re.compile(rf"\s*+(\[\[?)({_KEY})\]")
_ASSIGNMENT = re.compile(rf"({_KEY})=")
_SYNTAX_HINTS = (
    (_UNDECODED.pattern, _NOT_UTF8),
    ("[“”„‘’]", 'Use straight quotation marks (") in place of curly ones'),
    (r'"[^"]*\\', "Put text with a backslash in single quotes, as in 'C:\\plant\\token.txt'"),
    (r"=\s*\d+[-./]\d+[-./]\d+", 'Put the time in quotes, as in start = "2026-03-02 09:30"'),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write the number with a decimal point, as in ph = 7.5"),
    (r"=\s*-?\d[\d.,]*+\s*[^\s#}\]]", 'Put number and unit in quotes, as in mass = "21.5 kg"'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters"),
    (r"=\s*(?!true|false)[^\W\d]", 'Put text in quotes, as in kind = "biowaste"'),
    (r"=\s*(#|$)", "Give the key a value, or delete the line"),
    (r"^[^}]*\{[^}]*$", "Keep everything from { to } on one line"),
    (r"^\s*\[.*[^\x00-\x7f]", 'Put a name with accents in quotes, as in [reactors."süd"]'),
)


class Document(dict[str, Any]):
    """The tables of a file, which remember their text so that errors can name lines."""

    text = ""

    def line_of(self, location: Location) -> int | None:
        """The line of the key at `location`, or else of the nearest table around it."""
        lines: dict[Location, int] = {}
        for line, path in _defined_keys(self.text):
            for depth in range(1, len(path) + 1):
                lines.setdefault(path[:depth], line)
        around = (location[:depth] for depth in range(len(location), 0, -1))
        return next((lines[path] for path in around if path in lines), None)


def read_toml(path: Path) -> Document:
    text = _read_text(path)
    try:
        document = Document(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}{_describe_syntax(error, text)}") from None
    document.text = text
    if _UNDECODED.search(text) and (location := next(_undecoded(document, ()), None)):
        raise InputError(f"{path}, line {document.line_of(location)}: {_NOT_UTF8}")
    return document


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the file: {error.strerror}. Check its name; "
            "`leachtwin init` writes a plant and a batch file to start from"
        ) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: larger than {MAX_BYTES // 10**6} MB. Is this the TOML file?")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        text = data.decode("utf-8", "surrogateescape")
    text = re.sub(r"\r\n?", "\n", text.translate(_CLEANING))
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text)  # copied from a manual with its fence


def _describe_syntax(error: Exception, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", str(error))
    if not found:
        return ": this is not a TOML file that can be read. Check for runaway brackets or digits"
    lines = text.split("\n")
    number = int(found[2] or len(lines))
    hints = (hint for form, hint in _SYNTAX_HINTS if re.search(form, lines[number - 1][:500]))
    if re.match("Cannot|Duplicate", found[1]):
        remedy = "This key or table is given twice: keep one"
    else:
        remedy = next(hints, 'Write each line as key = "value", or as a [table]')
    if remedy == _NOT_UTF8:
        return f", line {number}: {remedy}"
    key = re.match(r"\s*([a-z_]+) *=", lines[number - 1])
    column = f", column {found[3]}" if found[3] else ""
    return f", line {number}{column}: {f'{key[1]}: ' if key else ''}not valid TOML. {remedy}"


def _undecoded(value: Any, location: Location) -> Iterator[Location]:
    """Where bytes of an unknown code page matter. In comments they do no harm."""
    if any(_UNDECODED.search(text) for text in (*location, value) if isinstance(text, str)):
        yield location
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _undecoded(item, (*location, key))


def _defined_keys(text: str) -> Iterator[tuple[int, Location]]:
    table: Location = ()
    repeats: Counter[Location] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _TABLE.match(line):
            table = _split_key(header[2])
            if header[1] == "[[":
                repeats[table] += 1
                table = (*table, repeats[table] - 1)
            yield number, table
        elif assignment := _ASSIGNMENT.match(line):
            yield number, table + _split_key(assignment[1])


def _split_key(dotted: str) -> Location:
    return tuple(part.strip("\"'") for part in re.findall(r""""[^"]*"|'[^']*'|[\w-]+""", dotted))

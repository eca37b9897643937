"""Reads the declarations of the public headers.

They keep to a small part of C: typedefs of numbers, enums, structs and functions, and IK_API prototypes.
Anything else is an error that names the header.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = ROOT / "include"


@dataclass(frozen=True)
class Declaration:
    """A field, a parameter or a result."""

    name: str
    base: str
    pointers: int
    lengths: tuple[int, ...]
    is_const: bool


@dataclass(frozen=True)
class Signature:
    result: Declaration
    parameters: list[Declaration]


@dataclass
class Api:
    """Each table is in the order in which C sees it."""

    numbers: dict[str, str] = field(default_factory=dict)
    enums: dict[str, dict[str, int]] = field(default_factory=dict)
    constants: dict[str, int] = field(default_factory=dict)
    handles: list[str] = field(default_factory=list)
    structs: dict[str, list[Declaration]] = field(default_factory=dict)
    callbacks: dict[str, Signature] = field(default_factory=dict)
    functions: dict[str, Signature] = field(default_factory=dict)


def evaluate(expression: str, api: Api) -> int:
    """An integer constant, whose operators mean the same in Python."""
    text = re.sub(r"\b(\d+|0x[\dA-Fa-f]+)[uUlL]+\b", r"\1", " ".join(expression.split()))
    return int(eval(text, {"__builtins__": {}}, dict(api.constants)))


def parse_declarations(text: str, api: Api) -> list[Declaration]:
    """As in `const double *points, low[3]`."""
    first, *others = re.sub(r"\b(const|struct|restrict)\b", " ", text).split(",")
    opening = re.fullmatch(r"\s*(\w+(?:\s+\w+)*?)\b([\s*]*\w+\s*(?:\[[^]]*\]\s*)*)", first)
    if not opening:
        raise ValueError(f"cannot read `{text.strip()}`")
    found = []
    for declarator in opening[2], *others:
        name = re.findall(r"\w+", declarator)[0]
        lengths = tuple(evaluate(size or "0", api) for size in re.findall(r"\[([^]]*)\]", declarator))
        base = " ".join(opening[1].split())
        found.append(Declaration(name, base, declarator.count("*"), lengths, "const" in text.split()))
    return found


def parse_signature(head: str, parameters: str, api: Api) -> Signature:
    listed = [] if parameters.strip() == "void" else parameters.split(",")
    return Signature(parse_declarations(head, api)[0], [parse_declarations(one, api)[0] for one in listed])


def parse_enum(body: str, api: Api) -> dict[str, int]:
    members = {}
    value = -1
    for member in filter(str.strip, body.split(",")):
        name, _, expression = member.partition("=")
        value = evaluate(expression, api) if expression else value + 1
        members[name.strip()] = api.constants[name.strip()] = value
    return members


def parse_statement(text: str, api: Api) -> None:
    if match := re.fullmatch(r"typedef enum \w* ?\{(.*)\} ?(\w+)", text):
        api.enums[match[2]] = parse_enum(match[1], api)
    elif match := re.fullmatch(r"enum ?\{(.*)\}", text):
        parse_enum(match[1], api)
    elif match := re.fullmatch(r"typedef struct \w* ?\{(.*)\} ?(\w+)", text):
        lines = filter(str.strip, match[1].split(";"))
        api.structs[match[2]] = [one for line in lines for one in parse_declarations(line, api)]
    elif match := re.fullmatch(r"typedef struct \w+ (\w+)", text):
        api.handles.append(match[1])
    elif match := re.fullmatch(r"(typedef|IK_API) ([^(]*)\((.*)\)", text):
        signature = parse_signature(match[2], match[3], api)
        (api.callbacks if match[1] == "typedef" else api.functions)[signature.result.name] = signature
    elif match := re.fullmatch(r"typedef ([\w ]+) (\w+)", text):
        api.numbers[match[2]] = match[1]
    else:
        raise ValueError(f"cannot read `{text}`")


def read_header(path: Path, api: Api, seen: set[Path]) -> None:
    if path in seen:
        return
    seen.add(path)
    text = re.sub(r"/\*.*?\*/|//[^\n]*|\\\n", " ", path.read_text(encoding="utf-8"), flags=re.S)
    for included in re.findall(r'^#include ["<]igeskit/(.*)[">]', text, flags=re.M):
        read_header(path.parent / included, api, seen)
    for name, value in re.findall(r"^#define (IK_\w+) +(\d+) *$", text, flags=re.M):
        api.constants[name] = int(value)
    text = re.sub(r"^#ifdef __cplusplus\n.*?^#endif|^#[^\n]*", "", text, flags=re.M | re.S)
    for statement in re.findall(r"((?:[^{;]|\{[^}]*\})+);", text):
        try:
            parse_statement(" ".join(statement.split()), api)
        except (ValueError, NameError, SyntaxError) as error:
            raise ValueError(f"{path}: {error}") from None


def read_api(folder: Path = INCLUDE / "igeskit") -> Api:
    api = Api()
    seen: set[Path] = set()
    for path in sorted(folder.glob("*.h")):
        read_header(path, api, seen)
    return api

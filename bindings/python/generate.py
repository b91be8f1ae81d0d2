"""Writes the parts of the package that follow from the public headers.

usage: generate.py HEADER-FOLDER VERSION PACKAGE-FOLDER

_ffi.py has cffi's declarations, _types.py the enums and dataclasses, and _layout.py the table by
which _convert.py copies between the two. A member that fits no convention is an error.
"""

import keyword
import os
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import cffi

BANNER = '"""Generated from the headers of libng112 by generate.py."""\n'
COMMENT = r"/\*(?:(?!\*/).)*\*/"
NUMBERS = {"size_t", "int32_t", "uint32_t", "int64_t", "uint64_t", "double"}

# C has one type for flags and small numbers. A flag that is missing here is typed as int.
FLAGS = re.compile(
    r"(is|has|no|wants|omit|by|from|in)_\w+|any_queue|boundary_by_value|civic_first|early_uris"
    r"|exact|expired|\w+_needs_right|hidden|obey_routing_header|once|persistent|privacy_requested"
    r"|recursed|recursive|refuse_unconfirmed|retransmission_allowed|sip_tls_only|sms_optional_keys"
    r"|standing_in_memory|substituted|takes_chats|unconfirmed|validate_location|watch_targets")
# These have no default and are never None. A coordinate that was forgotten must not become 0.
REQUIRED = {"ng112_aml_fix": ("lat", "lon"), "ng112_candidate": ("area",), "ng112_match": ("area",)}
SECRETS = re.compile(r"password|\w+_key|k|op|ck|ik")


@dataclass
class Member:
    name: str
    c_type: str
    doc: str


@dataclass
class Declaration:
    """A struct, or an enum whose members have their value as `c_type`."""

    name: str
    doc: str
    members: list[Member] = field(default_factory=list)


@dataclass
class Field:
    """A member as Python has it. `partner` is the C member that counts it or says it is there."""

    member: Member
    kind: str
    item: str
    annotation: str
    default: str
    partner: str = ""

    @property
    def name(self) -> str:
        return self.member.name + "_" * keyword.iskeyword(self.member.name)


def prose(comment: str) -> str:
    return " ".join(re.sub(r"^\s*\*", "", comment[2:-2], flags=re.M).split())


def read_members(body: str, end: str) -> Iterator[tuple[str, str]]:
    """Each declaration, with the comments above it and after it."""
    pattern = rf"\s*((?:{COMMENT}\s*)*)([^{end}/]+?)\s*(?:{end}|$|(?=/\*))[ ]*({COMMENT})?"
    for above, text, after in re.findall(pattern, body.rstrip(), re.S):
        comments = re.findall(COMMENT, above + after, re.S)
        yield " ".join(text.split()), " ".join(map(prose, comments))


def read_declarations(text: str, keyword_: str) -> dict[str, Declaration]:
    found = {}
    pattern = rf"(?:({COMMENT})\n)?typedef {keyword_} (\w+) \{{(.*?)\}} \2;"
    for comment, name, body in re.findall(pattern, text, re.S):
        found[name] = Declaration(name, prose(comment))
        for line, doc in read_members(body, "," if keyword_ == "enum" else ";"):
            if keyword_ == "enum":
                member, c_type = line.split(" = ")
            elif "(" in line:
                continue
            elif parts := re.fullmatch(r"(.*?) ?(\w+)(\[\d+\])?", line):
                member, c_type = parts[2], parts[1] + (parts[3] or "")
            else:
                sys.exit(f"generate.py: cannot read {line} in {name}")
            found[name].members.append(Member(member, c_type, doc))
    return found


def class_name(c_name: str) -> str:
    words = "error_code" if c_name == "ng112_error" else c_name.removeprefix("ng112_")
    return words.title().replace("_", "")


def constant_names(enum: Declaration) -> dict[str, str]:
    """Without the words that they share."""
    names = [member.name for member in enum.members]
    shared = os.path.commonprefix(names).rpartition("_")[0] + "_"
    return {name: name.removeprefix(shared).removeprefix("ERR_") for name in names}


class Headers:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.included: set[str] = set()
        text = self.read("ng112.h")
        self.enums = read_declarations(text, "enum")
        self.structs = read_declarations(text, "struct")
        del self.structs["ng112_bytes"], self.structs["ng112_node_callbacks"]
        self.cdef = re.sub(COMMENT, "", text, flags=re.S).replace("NG112_API", "")
        self.words = {"NULL": "None"}
        for name, enum in self.enums.items():
            for constant, short in constant_names(enum).items():
                self.words[constant] = f"{class_name(name)}.{short}"

    def read(self, name: str) -> str:
        """The header with those that it includes, and no other line of the preprocessor."""
        if name in self.included:
            return ""
        self.included.add(name)
        text = (self.folder / name).read_text(encoding="utf-8")
        before = "".join(map(self.read, re.findall(r"#include <ng112/(.+)>", text)))
        return before + re.sub(r'^(#.*|extern "C" \{|\})$', "", text, flags=re.M)

    def field(self, member: Member, after: str, names: set[str]) -> Field:
        """`after` is the name of the next member."""
        name, c_type = member.name, member.c_type
        target = c_type.removeprefix("const ").split(" ")[0]
        item = "str" if target == "char" else class_name(target)
        is_known = target == "char" or target in self.structs
        if c_type == "int32_t" and name == "error":
            return Field(member, "enum", "ErrorCode", "ErrorCode", "ErrorCode.OK")
        if c_type == "int32_t" and FLAGS.fullmatch(name):
            return Field(member, "flag", "bool", "bool", "False")
        if c_type in NUMBERS:
            item, zero = ("float", "0.0") if c_type == "double" else ("int", "0")
            for flag in f"has_{name}", f"has_{name.removesuffix('_ms')}":
                if flag in names:
                    return Field(member, "number", item, f"{item} | None", "None", flag)
            return Field(member, "number", item, item, zero)
        if c_type == "ng112_time":
            return Field(member, "time", "datetime", "datetime | None", "None")
        if c_type in self.enums:
            for constant in self.enums[c_type].members:
                if constant.c_type == "0":
                    return Field(member, "enum", item, item, self.words[constant.name])
            return Field(member, "enum", item, f"{item} | None", "None")
        if c_type.startswith("uint8_t["):
            length = f"{name}_len" if f"{name}_len" in names else ""
            return Field(member, "array", "bytes", "bytes", 'b""', length)
        if c_type in ("const void *", "const uint8_t *") and after in ("len", f"{name}_len"):
            return Field(member, "bytes", "bytes", "bytes", 'b""', after)
        if is_known and c_type.endswith("*") and after.endswith("_count") \
                and c_type != "const char *":
            default = "field(default_factory=list)"
            return Field(member, "list", item, f"list[{item}]", default, after)
        if is_known and c_type.count("*") == 1:
            kind = "text" if target == "char" else "struct"
            return Field(member, kind, item, f"{item} | None", "None")
        sys.exit(f"generate.py: no convention fits the member {c_type} {name}")

    def fields(self, struct: Declaration) -> list[Field]:
        names = [member.name for member in struct.members]
        fields = [self.field(member, after, set(names))
                  for member, after in zip(struct.members, names[1:] + [""])
                  if not re.fullmatch(r"size|reserved\d*|user|tag", member.name)]
        for each in fields:
            if each.name in REQUIRED.get(struct.name, ()):
                each.annotation, each.default = each.annotation.removesuffix(" | None"), ""
            elif struct.name == "ng112_shape" and each.name in ("lat", "lon"):
                each.kind, each.annotation, each.default = "centre", "float | None", "None"
        partners = {each.partner for each in fields}
        return [each for each in fields if each.member.name not in partners]

    def docstring(self, declaration: Declaration, members: list[tuple[str, str]]) -> str:
        def wrap(text: str, hanging: str = "") -> str:
            text = re.sub(r"\w+", lambda word: self.words.get(word[0], word[0]), text)
            return textwrap.fill(text.replace("\\", "\\\\"), 96, initial_indent="    ",
                                 subsequent_indent="    " + hanging)

        # Python's objects are copies.
        about = re.sub(r"(Borrowed (until|for) [^.]*\.)", "", declaration.doc)
        notes = "\n".join(wrap(f"{name}: {doc}", "    ") for name, doc in members if doc)
        parts = [wrap(f"{declaration.name}. {about}").lstrip(), notes]
        return '    """' + "\n\n".join(filter(None, parts)) + '\n    """\n\n'

    def write_enum(self, enum: Declaration) -> str:
        names = constant_names(enum)
        base = "IntFlag" if enum.name == "ng112_right" else "OpenEnum"
        return (f"class {class_name(enum.name)}({base}):\n"
                + self.docstring(enum, [(names[each.name], each.doc) for each in enum.members])
                + "".join(f"    {names[each.name]} = {each.c_type}\n" for each in enum.members))

    def write_struct(self, struct: Declaration) -> str:
        fields = self.fields(struct)
        doc = self.docstring(struct, [(each.name, each.member.doc) for each in fields])
        if struct.members[0].name != "size":
            return f"class {class_name(struct.name)}(NamedTuple):\n{doc}" + "".join(
                f"    {each.name}: {each.annotation.removesuffix(' | None')}\n" for each in fields)
        text = "@dataclass(kw_only=True, slots=True, repr=False)\n"
        text += f"class {class_name(struct.name)}(Struct):\n{doc}"
        for each in fields:
            is_secret = SECRETS.fullmatch(each.name)
            default = f"field(default={each.default}, repr=False)" if is_secret else each.default
            text += f"    {each.name}: {each.annotation}{default and ' = '}{default}\n"
        return text.rstrip() + "\n"

    def write_types(self) -> str:
        names = "".join(f'    "{class_name(name)}",\n' for name in self.enums | self.structs)
        head = (f"{BANNER}\nfrom __future__ import annotations\n\n"
                "from dataclasses import dataclass, field\nfrom datetime import datetime\n"
                "from enum import IntFlag\nfrom typing import NamedTuple\n\n"
                f"from ._base import OpenEnum, Struct\n\n__all__ = [\n{names}]\n")
        return "\n\n".join([head, *map(self.write_enum, self.enums.values()),
                            *map(self.write_struct, self.structs.values())])

    def write_layout(self, version: str) -> str:
        def python_type(name: str) -> str:
            return f"t.{name}" if name[0].isupper() else name

        text = (f"{BANNER}\nfrom datetime import datetime\n\nfrom . import _types as t\n"
                f'from ._base import Member\n\nVERSION = "{version}"\n\n'
                "STRUCTS: dict[type, tuple[str, list[Member]]] = {\n")
        for name, struct in self.structs.items():
            text += f'    t.{class_name(name)}: ("{name}", [\n'
            for each in self.fields(struct):
                text += (f'        Member("{each.name}", "{each.member.name}", "{each.kind}",\n'
                         f'               {python_type(each.item)}, "{each.partner}"),\n')
            text += "    ]),\n"
        text += "}\n\nNAME_FUNCTIONS: dict[type, str] = {\n"
        for function, enum in re.findall(r"const char \*\s*(\w+_name)\(\s*(\w+) \w+\)", self.cdef):
            if enum in self.enums:
                text += f'    t.{class_name(enum)}: "{function}",\n'
        return text + "}\n"


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    headers, package = Headers(Path(sys.argv[1])), Path(sys.argv[3])
    (package / "_types.py").write_text(headers.write_types(), encoding="utf-8")
    (package / "_layout.py").write_text(headers.write_layout(sys.argv[2]), encoding="utf-8")
    # Parsed here once, the declarations cost nothing at import.
    ffi = cffi.FFI()
    ffi.cdef(headers.cdef)
    ffi.set_source("_ffi", None)
    ffi.compile(tmpdir=str(package))


if __name__ == "__main__":
    main()

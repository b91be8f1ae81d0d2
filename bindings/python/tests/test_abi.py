"""The binding agrees with the headers and the library, and says so when it cannot load one."""

import copy
import os
import pickle
import re
import shlex
import subprocess
from pathlib import Path

import pytest

import ng112
from ng112._layout import NAME_FUNCTIONS, STRUCTS
from ng112._library import ffi, lib
from support import SOURCE, run_python

NEEDLESS = {
    "ng112_time_format": "times are datetimes",
    "ng112_node_timeout": "set_timeout tells it",
    **dict.fromkeys(["ng112_civic_name", "ng112_civic_get", "ng112_civic_set"],
                    "the elements are attributes"),
    **dict.fromkeys([f"ng112_{name}_encode" for name in (
        "aml data_block dequeue held lost pemea pemea_invocation pidf sip state".split())],
        "ng112_message_encode does it"),
}


def compile_c(folder, text, *flags):
    (folder / "made.c").write_text(text)
    subprocess.run([*shlex.split(os.environ["CC"]), f"-I{SOURCE}/include", *flags, "made.c", "-o",
                    "made"], cwd=folder, check=True)
    return folder / "made"


def test_each_export_is_wrapped_or_needless():
    exports = set(re.findall(r"(ng112_\w+);", (SOURCE / "lib/libng112.sym").read_text()))
    wrapped = set(NAME_FUNCTIONS.values())
    for path in Path(ng112.__file__).parent.glob("*.py"):
        wrapped.update(re.findall(r"\b(?:lib|library)\.(ng112_\w+)", path.read_text()))
    assert exports - wrapped == set(NEEDLESS)
    assert wrapped - exports == set()


def test_each_callback_is_provided():
    package = Path(ng112.__file__).parent
    written = "".join(path.read_text() for path in package.glob("*.py")
                      if path.name not in ("_ffi.py", "_types.py", "_layout.py"))
    callbacks = {name for struct in ffi.list_types()[1]
                 for name, field in ffi.typeof(f"struct {struct}").fields or []
                 if field.type.kind == "function"}
    assert {name for name in callbacks if not re.search(rf'provide\("{name}"|\b{name}=\(', written)
            } == {"reallocate", "release"}


def test_layouts_and_values_are_the_compilers(tmp_path):
    facts = {}
    for name in ffi.list_types()[0]:
        c_type = ffi.typeof(name)
        if c_type.kind == "enum":
            facts.update(c_type.relements)
        if c_type.kind != "struct" or c_type.fields:
            facts[f"sizeof({name})"] = ffi.sizeof(c_type)
        for member, field in c_type.fields or [] if c_type.kind == "struct" else []:
            facts[f"offsetof({name}, {member})"] = field.offset
            facts[f"sizeof((({name} *)0)->{member})"] = ffi.sizeof(field.type)
    assert facts["offsetof(ng112_position, lon)"] == 8 and facts["NG112_ERR_CRS"] == -8
    compile_c(tmp_path, "#include <ng112/ng112.h>\n" + "".join(
        f'_Static_assert({fact} == {value}, "{fact}");\n' for fact, value in facts.items()),
        "-fsyntax-only")


def test_the_classes_have_every_member_and_value():
    for cls, (name, members) in STRUCTS.items():
        covered = {member.c_name for member in members} | {member.partner for member in members}
        assert [each for each, field in ffi.typeof(name).fields
                if each not in covered and field.type.kind != "function"
                and not re.fullmatch(r"size|reserved\d*|user|tag", each)] == [], cls
    for name in ffi.list_types()[0]:
        c_type = ffi.typeof(name)
        if c_type.kind == "enum" and name != "ng112_error":
            enum = getattr(ng112, name[6:].title().replace("_", ""))
            assert {member.value for member in enum} == set(c_type.elements), name
            assert all(c_type.elements[member.value].endswith(member.name) for member in enum)
        elif c_type.kind == "struct" and c_type.fields:
            assert name in ("ng112_bytes", "ng112_node_callbacks") or any(
                name == c_name for c_name, _ in STRUCTS.values())
    assert ng112.ErrorCode.NO_SERVICE == lib.NG112_ERR_NO_SERVICE


def test_the_headers_comments_are_the_docs():
    assert "a3: city, commune" in ng112.Civic.__doc__
    assert "expires: with LostCaching.UNTIL_EXPIRES" in ng112.LostMapping.__doc__


def test_a_value_of_a_newer_library_is_kept():
    assert ng112.PsapEventType(999) == 999 and ng112.PsapEventType(999).name == "VALUE_999"
    event = ng112.PsapEvent(type=ng112.PsapEventType(999), error=ng112.ErrorCode(-999))
    assert pickle.loads(pickle.dumps(event)) == copy.deepcopy(event) == event
    assert pickle.loads(pickle.dumps(ng112.ErrorCode.CRS)) is ng112.ErrorCode.CRS


def test_the_versions_agree():
    assert ng112.library_version() == ng112.__version__


def test_an_absent_library_is_named(tmp_path):
    error = run_python("-c", "import ng112", NG112_LIBRARY=str(tmp_path / "absent.so")).stderr
    assert re.search(r"ImportError: .*absent\.so.*set NG112_LIBRARY", error)


@pytest.mark.parametrize("version, expected", [
    ("0.0.9", "is libng112 0.0.9, which is older than this package"),
    (ng112.__version__, "has no ng112_aml_decode, so it is older")], ids=["version", "function"])
def test_an_older_library_is_refused(tmp_path, version, expected):
    old = compile_c(tmp_path, f'const char *ng112_version(void) {{ return "{version}"; }}',
                    "-shared", "-fPIC")
    assert expected in run_python("-c", "import ng112", NG112_LIBRARY=str(old)).stderr

"""The bindings against the compiler and the linker."""

import ctypes
import subprocess

import headers
import pytest
from conftest import BUILD

from igeskit import c, records


def test_every_exported_function_is_bound():
    listing = subprocess.run(["nm", "--dynamic", "--defined-only", "--format=just-symbols",
                              BUILD / "lib/libigeskit.so"], capture_output=True, text=True, check=True)
    exported = {name for name in listing.stdout.split() if name.startswith("ik_")}
    assert exported == {name for name, value in vars(c).items() if isinstance(value, c.library._FuncPtr)}


def test_the_compiler_agrees_on_every_layout_and_constant():
    api = headers.read_api()
    claims = [f"{name} == {getattr(c, name)}" for name in api.constants]
    for name, fields in api.structs.items():
        kind = getattr(c, name)
        claims.append(f"sizeof({name}) == {ctypes.sizeof(kind)}")
        for field in fields:
            place = getattr(kind, field.name)
            claims.append(f"offsetof({name}, {field.name}) == {place.offset} && "
                          f"sizeof((({name} *)0)->{field.name}) == {place.size}")
    program = [f'#include "{path}"' for path in headers.INCLUDE.glob("igeskit/*.h")]
    program += [f'_Static_assert({claim}, "{claim}");' for claim in claims]
    assert len(claims) > 500
    subprocess.run(["cc", "-fsyntax-only", f"-I{headers.INCLUDE}", "-xc", "-"], input="\n".join(program),
                   text=True, check=True)


def test_units_go_by_the_symbols_that_the_library_gives_them():
    for word, unit in c.ik_unit.words.items():
        assert c.ik_unit_symbol(unit).decode() == (word if unit else "")
    assert "mm" in records.Unit.__args__


def test_a_declaration_that_cannot_be_read_names_its_header(tmp_path):
    (tmp_path / "odd.h").write_text("typedef union ik_odd { int a; } ik_odd;")
    with pytest.raises(ValueError, match="odd.h: cannot read"):
        headers.read_api(tmp_path)

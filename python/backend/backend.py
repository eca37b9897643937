"""Builds the wheel for pip (PEP 517), with CMake and nothing from PyPI.

The setting `build-dir` names a finished build of this checkout, which is then packed as it is.
"""

import base64
import hashlib
import io
import os
import re
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

import bindings
from headers import ROOT

Settings = dict[str, str] | None

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
VERSION = re.findall(r"project\(igeskit VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[0]
STEM = f"igeskit-{VERSION}"
TAG = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
SOURCES = ["CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml", "bench", "cmake", "docs", "export",
           "iges", "include", "input", "json", "kernel", "python", "samples", "stl", "tools"]
NEEDS = ("igeskit is built with CMake and a C compiler. On Debian: apt-get install gcc libc6-dev cmake "
         "ninja-build libxml2-dev zlib1g-dev libminizip-dev")


def metadata() -> bytes:
    lines = ["Metadata-Version: 2.1", f"Name: {PROJECT['name']}", f"Version: {VERSION}",
             f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}",
             "License: MIT", *(f"Requires-Dist: {name}" for name in PROJECT["dependencies"])]
    return "".join(line + "\n" for line in lines).encode()


def compile_into(build: Path) -> None:
    generator = ["-G", "Ninja"] if shutil.which("ninja") else []
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    try:
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build), *generator, "-DIGESKIT_TESTS=OFF"],
                       check=True)
        subprocess.run(["cmake", "--build", str(build), "--parallel", jobs,
                        "--target", "tools", "igeskit_shared", "python_pace"], check=True)
    except (FileNotFoundError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"{error}\n{NEEDS}") from None


def native_files(build: Path) -> dict[str, bytes]:
    files = {f"igeskit_native/{name}": text.encode() for name, text in bindings.generate().items()}
    for library in build / "lib/libigeskit.so", build / "python/libpace.so":
        files[f"igeskit_native/{library.name}"] = library.read_bytes()
    for source in sorted((ROOT / "tools").glob("iges*.c")):
        files[f"{STEM}.data/scripts/{source.stem}"] = (build / "bin" / source.stem).read_bytes()
    return files


def digest(content: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def pack(folder: str, settings: Settings, files: dict[str, bytes]) -> str:
    if settings and "build-dir" in settings:
        files |= native_files(ROOT / settings["build-dir"])
    else:
        with tempfile.TemporaryDirectory() as build:
            compile_into(Path(build))
            files |= native_files(Path(build))
    info = f"{STEM}.dist-info"
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: igeskit\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode())
    record = "".join(f"{name},{digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel = f"{STEM}-{TAG}.whl"
    with zipfile.ZipFile(Path(folder) / wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if content.startswith(b"\x7fELF") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return wheel


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: str | None = None) -> str:
    package = ROOT / "python/src/igeskit"
    paths = sorted([*package.glob("*.py"), package / "py.typed"])
    return pack(wheel_directory, config_settings, {f"igeskit/{path.name}": path.read_bytes() for path in paths})


def build_editable(wheel_directory: str, config_settings: Settings = None,
                   metadata_directory: str | None = None) -> str:
    """The Python sources stay in the checkout; the library is as it was built."""
    return pack(wheel_directory, config_settings, {"igeskit.pth": os.fsencode(ROOT / "python/src") + b"\n"})


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    """So that pip finds a missing dependency before it compiles anything."""
    info = Path(metadata_directory) / f"{STEM}.dist-info"
    info.mkdir()
    (info / "METADATA").write_bytes(metadata())
    return info.name


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    def without_caches(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        return None if Path(entry.name).name in ("__pycache__", "node_modules") else entry

    with tarfile.open(Path(sdist_directory) / f"{STEM}.tar.gz", "w:gz", compresslevel=1) as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{STEM}/{name}", filter=without_caches)
        entry = tarfile.TarInfo(f"{STEM}/PKG-INFO")
        entry.size = len(metadata())
        archive.addfile(entry, io.BytesIO(metadata()))
    return f"{STEM}.tar.gz"

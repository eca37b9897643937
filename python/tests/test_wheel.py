"""Installs the package as a stranger would. The wheel packs the build that is there, so nothing is compiled."""

import os
import subprocess
import sys
import tarfile
from pathlib import Path

import backend
from conftest import BUILD, FLANGE, ROOT

import igeskit

CONVERT = """
import igeskit, sys
assert igeskit.__file__.startswith(sys.prefix) and igeskit.c.FOLDER.startswith(sys.prefix)
assert sys.argv[2] not in open("/proc/self/maps").read()
mesh = igeskit.read(sys.argv[1]).heal(fill_holes=True).tessellate(chord=0.1)
mesh.write("python.stl")
print(len(mesh.triangles))
"""


def run(*words):
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    done = subprocess.run(words, capture_output=True, text=True, env=clean | {"PYTHONDONTWRITEBYTECODE": "1"})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_wheel_works_in_a_fresh_environment():
    # The system's pip and NumPy serve, since PyPI may be out of reach.
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "fresh")
    said = run("fresh/bin/python", "-m", "pip", "--isolated", "--no-cache-dir", "install", "--no-index",
               "--no-compile", "--config-settings", f"build-dir={BUILD}", ROOT)
    assert f"filename=igeskit-{igeskit.__version__}-py3-none-linux" in said
    triangles = int(run("fresh/bin/python", "-c", CONVERT, FLANGE, BUILD / "lib"))
    run("fresh/bin/igestess", FLANGE, "--chord", "0.1", "-o", "tool.stl")
    assert Path("python.stl").stat().st_size == 84 + 50 * triangles
    assert Path("python.stl").read_bytes()[80:] == Path("tool.stl").read_bytes()[80:]
    assert {tool.name for tool in (BUILD / "bin").iterdir()} <= set(os.listdir("fresh/bin"))
    assert list(Path("fresh").glob("lib/*/site-packages/igeskit/py.typed"))


def test_the_source_archive_can_be_configured():
    with tarfile.open(backend.build_sdist(".")) as archive:
        Path("unpacked").mkdir()
        run("tar", "-xzf", archive.name, "-C", "unpacked", "--strip-components=1")
    run("cmake", "-S", "unpacked", "-B", "unpacked/build", "-G", "Ninja", "-DIGESKIT_TESTS=OFF")
    assert "Requires-Dist: numpy" in Path("unpacked/PKG-INFO").read_text()

from pathlib import Path

import pytest

import igeskit

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(igeskit.c.FOLDER).parents[1]
FLANGE = BUILD / "samples/flange.igs"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def add_patch(document, corners, **attributes):
    """A bilinear 128; the corners go round it."""
    a, b, c, d = corners
    return document.add(128, [1, 1, 1, 1, 0, 0, 1, 0, 0, *[0, 0, 1, 1] * 2, 1, 1, 1, 1, *a, *b, *d, *c, 0, 1, 0, 1],
                        **attributes)


def loose_box(x, y, z, lift=0.0, lid=True):
    """Six faces that know nothing of each other, with the lid lifted."""
    document = igeskit.Document()
    rim = [(0, 0), (x, 0), (x, y), (0, y)]
    add_patch(document, [(*corner, 0) for corner in rim])
    for a, b in zip(rim, rim[1:] + rim[:1]):
        add_patch(document, [(*a, 0), (*b, 0), (*b, z), (*a, z)])
    if lid:
        add_patch(document, [(*corner, z + lift) for corner in rim], name="Lid", level=3, color=(1, 0, 0))
    return document

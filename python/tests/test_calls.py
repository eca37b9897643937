"""Failures, warnings, threads, Ctrl-C and memory."""

import copy
import gc
import io
import os
import pickle
import signal
import threading
import time
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from math import pi

import pytest
from conftest import FLANGE, loose_box

import igeskit


def long_call():
    """Tens of millions of triangles, so many seconds."""
    with igeskit.settings(threads=1):
        igeskit.torus(10, 3).tessellate(2e-6)


def test_failures_are_exceptions_with_diagnostics():
    with pytest.raises(OSError, match="missing.igs") as caught:
        igeskit.read("missing.igs")
    assert isinstance(caught.value, igeskit.FileError)
    assert caught.value.diagnostics[-1].severity == "error"
    assert pickle.loads(pickle.dumps(caught.value)).code == caught.value.code != ""
    with pytest.raises(igeskit.FormatError, match="this is a STEP file"):
        igeskit.read(igeskit.sphere(1).to_bytes("step"))
    with pytest.raises(igeskit.EmptyError):
        igeskit.sphere(1) & igeskit.sphere(1, at=(5, 0, 0))
    with pytest.raises(igeskit.LimitError, match="max-triangles"), igeskit.settings(max_triangles=10):
        igeskit.sphere(1).tessellate()
    assert igeskit.sphere(1).tessellate().facts.triangles > 10


@pytest.mark.parametrize("error, message, attempt", [
    (ValueError, "", lambda ball: ball.tessellate(-1)),
    (ValueError, "3 numbers", lambda ball: ball.translate((1, 2))),
    (ValueError, "3 by 4", lambda ball: ball.transform([[1, 0, 0]] * 3)),
    (ValueError, "unit: 'parsec' is not one of", lambda ball: ball.write("a.igs", unit="parsec")),
    (ValueError, "cannot write 'xyz'", lambda ball: ball.write("a.xyz")),
    (ValueError, "give the format", lambda ball: ball.write(io.BytesIO())),
    (ValueError, "nurbs has no effect on stl", lambda ball: ball.write("a.stl", nurbs=True)),
    (ValueError, "null character", lambda ball: ball.write("a\0.igs")),
    (ValueError, "triangles: -5 is out of range", lambda ball: ball.tessellate().decimate(-5)),
    (ValueError, "no edge is chosen", lambda ball: ball.fillet(1, [])),
    (ValueError, "whole numbers", lambda ball: igeskit.Mesh.from_arrays([(0, 0, 0)] * 3, [(0, 1, -1)])),
    (ValueError, "", lambda ball: igeskit.Mesh.from_arrays([(0, 0, 0)] * 3, [(0, 1, 3)])),
    (TypeError, "a Model is needed", lambda ball: ball | ball.tessellate()),
    (TypeError, "Face", lambda ball: ball.fillet(1, ball.topology.faces.values())),
    (TypeError, "chord", lambda ball: ball.tessellate("fine")),
    (TypeError, "binary mode", lambda ball: igeskit.read(io.StringIO("text"))),
    (TypeError, "pickled", pickle.dumps),
])
def test_bad_arguments_are_named_and_write_nothing(error, message, attempt):
    with pytest.raises(error, match=message or None):
        attempt(igeskit.sphere(1))
    assert os.listdir() == []


def test_what_is_lost_is_a_warning_at_the_callers_line():
    document = loose_box(1, 2, 3)
    line = document.add(110, [0, 0, 0, 1, 0, 0])
    for _ in range(2):
        document.add(144, [line, 0, 0, 0])
    with pytest.warns(igeskit.IncompleteWarning, match=r"DE \d+ .*and 1 more") as caught:
        model = igeskit.Model.from_document(document)
    assert caught[0].filename == __file__
    assert len(caught[0].message.diagnostics) == len(model.lost_faces()) == 2
    with warnings.catch_warnings(), pytest.raises(igeskit.IncompleteWarning):
        warnings.simplefilter("error")
        igeskit.Model.from_document(document)


def test_ctrl_c_stops_a_long_call_while_another_thread_runs():
    sent = []

    def interrupt():
        """It can only count if the call has released the interpreter's lock."""
        time.sleep(0.1)
        sum(range(100_000))
        sent.append(time.monotonic())
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt).start()
        with pytest.raises(KeyboardInterrupt) as caught:
            long_call()
        assert time.monotonic() - sent[0] < 5
        assert any(entry.name == "tessellate" for entry in caught.traceback)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert igeskit.block(1, 2, 3).volume == pytest.approx(6)


def test_an_alarm_stops_a_long_call_with_its_own_exception():
    def ring(number, frame):
        raise TimeoutError

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        with pytest.raises(TimeoutError):
            long_call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_a_progress_function_cancels_by_raising():
    def give_up(progress):
        raise TimeoutError(igeskit.block(1, 2, 3).volume, progress.done <= progress.total)

    with pytest.raises(TimeoutError) as caught, igeskit.settings(progress=give_up):
        long_call()
    assert caught.value.args == (pytest.approx(6), True)


def test_threads_share_a_model_and_get_the_same_bytes():
    model = igeskit.read(FLANGE)
    with ThreadPoolExecutor(4) as pool:
        files = set(pool.map(lambda _: model.tessellate(0.5).to_bytes("stl"), range(4)))
    with igeskit.settings(threads=1):
        assert files == {model.tessellate(0.5).to_bytes("stl")}


def test_objects_free_themselves_once_no_array_needs_them():
    gc.disable()
    try:
        model = igeskit.sphere(2)
        mesh = copy.deepcopy(model).tessellate(0.01)
        freed = []
        for owner in model._handle, mesh._handle:
            owner._destroy = lambda pointer, destroy=owner._destroy: freed.append(destroy(pointer))
        alive, corner, whole = weakref.ref(mesh._handle), mesh.vertices[:4], mesh.volume
        del model, mesh, owner
        assert len(freed) == 1 and alive()
        assert (corner ** 2).sum(axis=1) == pytest.approx(4)
        del corner
        assert len(freed) == 2 and not alive()
        assert whole == pytest.approx(32 * pi / 3, rel=0.02)
    finally:
        gc.enable()

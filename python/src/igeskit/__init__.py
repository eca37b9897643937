"""Reads, heals, meshes, edits and writes IGES and STL, and writes STEP.

    model = igeskit.read("hull.igs").heal(fill_holes=True)
    model.tessellate(chord=0.1).write("hull.stl")

Lengths are millimetres and angles degrees. `records` has the plain values that calls give back, and `c` is the
whole C API for ctypes.
"""

from igeskit_native import c, records

from . import matrices
from ._calls import settings
from .construct import arc, assembly, block, cone, cylinder, ellipsoid, loft, polyline, sphere, torus, wedge
from .deviation import Deviations
from .document import Document, Entity
from .drawing import Drawing, Line, Perspective
from .errors import (ArgumentError, CancelledError, EmptyError, Error, FileError, FormatError, GeometryError,
                     IgesWarning, IncompleteWarning, LimitError, OutOfMemoryError)
from .geometry import Curve, Surface
from .mesh import Mesh, MeshBody
from .meshing import FaceChoice, FaceTriangles
from .model import HealReport, Model
from .query import Answer, Answers
from .reading import read, read_document, read_mesh
from .topology import Edge, Face, Part, Topology, Vertex

__version__: str = c.ik_version().decode()

__all__ = [
    "Answer", "Answers", "ArgumentError", "CancelledError", "Curve", "Deviations", "Document", "Drawing",
    "Edge", "EmptyError", "Entity", "Error", "Face", "FaceChoice", "FaceTriangles", "FileError",
    "FormatError", "GeometryError", "HealReport", "IgesWarning", "IncompleteWarning", "LimitError", "Line",
    "Mesh", "MeshBody", "Model", "OutOfMemoryError", "Part", "Perspective", "Surface", "Topology", "Vertex",
    "arc", "assembly", "block", "c", "cone", "cylinder", "ellipsoid", "loft", "matrices", "polyline", "read",
    "read_document", "read_mesh", "records", "settings", "sphere", "torus", "wedge",
]

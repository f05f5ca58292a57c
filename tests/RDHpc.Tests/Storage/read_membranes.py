"""Checks a run on a unit sphere called cell with readers that are not ours: read_membranes.py FOLDER."""

import sys

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

reader = vtkXdmfReader()
reader.SetFileName(f"{sys.argv[1]}/frames.xdmf")
reader.UpdateTimeStep(0)
blocks = reader.GetOutputDataObject(0)
with h5py.File(f"{sys.argv[1]}/frames/000000.h5") as frame:
    points, triangles = frame["surfaces/cell/points"][:], frame["surfaces/cell/triangles"][:]
    np.testing.assert_allclose(np.linalg.norm(points, axis=1), 1, rtol=1e-8)
    # Only a closed surface whose triangles all face outwards gives the volume.
    np.testing.assert_allclose(np.linalg.det(points[triangles] + 5).sum() / 6, 4 * np.pi / 3, rtol=2e-3)
    assert blocks.GetBlock(2).GetNumberOfCells() == len(triangles)
    since = vtk_to_numpy(blocks.GetBlock(1).GetPointData().GetArray("top_since"))
    np.testing.assert_array_equal(since == 0, frame["particles/A/position"][:, 2] > 0)

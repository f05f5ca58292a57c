"""Checks a run of u = x + t on a unit box with readers that are not ours: read_mesh.py FOLDER."""

import sys

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

folder = sys.argv[1]
with h5py.File(f"{folder}/frames/000001.h5") as frame:
    points = frame["mesh/points"][:]
    np.testing.assert_allclose(frame["fields/u"][:], points[:, 0] + 1)
    assert all(cells.dtype == np.int64 for cells in frame["mesh/cells"].values())

reader = vtkXdmfReader()
reader.SetFileName(f"{folder}/frames.xdmf")
reader.UpdateTimeStep(1)
grid = reader.GetOutputDataObject(0)
np.testing.assert_allclose(vtk_to_numpy(grid.GetPoints().GetData()), points, atol=1e-7)
np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray("u")), points[:, 0] + 1)

sizes = vtkCellSizeFilter()
sizes.SetInputData(grid)
sizes.Update()
total = sum(
    abs(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(name))).sum() for name in ("Length", "Area", "Volume")
)
np.testing.assert_allclose(total, 1, rtol=1e-6)

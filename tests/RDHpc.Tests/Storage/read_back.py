"""Checks a run of u = x + 10 y + 100 z + t with readers that are not ours: read_back.py FOLDER DIMENSIONS."""

import sys

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

folder, dimensions = sys.argv[1], int(sys.argv[2])
cells, slopes = [5, 4, 3][:dimensions], np.array([1, 10, 100])

for number, time in enumerate([0, 0.5, 1]):
    with h5py.File(f"{folder}/frames/{number:06}.h5") as frame:
        assert dict(frame.attrs) == {"time": time, "step": 2 * number, "format_version": 1}
        axes = [frame["grid"][name][:] for name in "xyz"[:dimensions]]
        for axis, count in zip(axes, cells, strict=True):
            np.testing.assert_allclose(axis, (np.arange(count) + 0.5) / count)
        points = np.meshgrid(*axes[::-1], indexing="ij")[::-1]
        assert frame["fields/u"].shape == tuple(cells[::-1])
        np.testing.assert_allclose(
            frame["fields/u"][:], time + sum(s * p for s, p in zip(slopes[:dimensions], points, strict=True))
        )

    reader = vtkXdmfReader()
    reader.SetFileName(f"{folder}/frames.xdmf")
    reader.UpdateTimeStep(time)
    grid = reader.GetOutputDataObject(0)
    assert grid.GetNumberOfPoints() == np.prod(cells)
    places = np.array([grid.GetPoint(i) for i in range(grid.GetNumberOfPoints())])
    np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray("u")), time + places @ slopes)

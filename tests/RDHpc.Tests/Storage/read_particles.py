"""Checks a run with particles of A, B and an empty C with readers that are not ours: read_particles.py FOLDER."""

import sys

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

folder = sys.argv[1]
for number, time in enumerate([0, 0.5, 1]):
    reader = vtkXdmfReader()
    reader.SetFileName(f"{folder}/frames.xdmf")
    reader.UpdateTimeStep(time)
    blocks = reader.GetOutputDataObject(0)
    with h5py.File(f"{folder}/frames/{number:06}.h5") as frame:
        assert frame["particles/C/id"].shape == (0,)
        for block, name in enumerate("AB", start=1):
            ids, places = frame[f"particles/{name}/id"][:], frame[f"particles/{name}/position"][:]
            assert ids.dtype == np.int64 and (np.diff(ids) > 0).all()
            counts, _ = np.histogramdd(places[:, ::-1], bins=4, range=[(0, 4)] * places.shape[1])
            np.testing.assert_array_equal(frame[f"fields/{name}"][:], counts)
            np.testing.assert_array_equal(
                vtk_to_numpy(blocks.GetBlock(0).GetPointData().GetArray(name)), counts.ravel()
            )
            cloud = blocks.GetBlock(block)
            np.testing.assert_allclose(
                vtk_to_numpy(cloud.GetPoints().GetData())[:, : places.shape[1]], places, rtol=1e-6
            )
            np.testing.assert_array_equal(vtk_to_numpy(cloud.GetPointData().GetArray("id")), ids)

"""Krylov–Schur on PAP over all MPI ranks. Arguments: how many largest eigenvalues, and the tolerance."""

import json
import sys
import time

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

count, tolerance, world = int(sys.argv[1]), float(sys.argv[2]), PETSc.COMM_WORLD
offsets, targets = np.fromfile("offsets.bin", np.int32), np.fromfile("targets.bin", np.int32)
order = len(offsets) - 1
first, last = (order * rank // world.size for rank in (world.rank, world.rank + 1))
columns = targets[offsets[first] : offsets[last]]
rows = (offsets[first : last + 1] - offsets[first], columns, np.ones(len(columns)))
matrix = PETSc.Mat().createAIJ(size=((last - first, order),) * 2, csr=rows)
matrix.assemble()
ones = matrix.createVecRight()
ones.set(order**-0.5)

values, start = [], time.perf_counter()
for wanted, end in ((count, SLEPc.EPS.Which.LARGEST_REAL), (1, SLEPc.EPS.Which.SMALLEST_REAL)):
    solver = SLEPc.EPS().create()
    solver.setOperators(matrix)
    solver.setProblemType(SLEPc.EPS.ProblemType.HEP)
    solver.setDeflationSpace([ones])
    solver.setWhichEigenpairs(end)
    solver.setDimensions(wanted, 2 * wanted + 30)
    solver.setTolerances(tolerance)
    solver.solve()
    values += [solver.getEigenvalue(rank).real for rank in range(wanted)]
if world.rank == 0:
    print(json.dumps({"values": values, "seconds": time.perf_counter() - start}))

namespace RDHpc.Kernels.Cpu;

/// <summary>
/// Runs a formula over a box. The result is the sum of the checked values: finite only if they all are.
/// </summary>
/// <param name="frame">The values that <see cref="FrameSlot"/> lists.</param>
internal unsafe delegate double VectorRoutine(long* frame, double* uniforms);

/// <summary>
/// The arguments of a routine. Rows are measured in points from the start of their first whole vector.
/// </summary>
internal enum FrameSlot
{
    RowStart,
    RowEnd,
    Rows,
    Planes,

    /// <summary>The global indices of the first vector's first point.</summary>
    IndexX,
    IndexY,
    IndexZ,

    /// <summary>The address of a buffer for one row of each term.</summary>
    Terms,

    /// <summary>From here on, the address of the first vector in each port.</summary>
    Ports,
}

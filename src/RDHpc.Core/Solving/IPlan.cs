using RDHpc.Diagnostics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Parallel;

namespace RDHpc.Solving;

/// <summary>How one model will be solved. It holds no field and never changes, so threads may share it.</summary>
internal interface IPlan
{
    string Stepper { get; }

    bool RunsOnGpu { get; }

    /// <summary>The number of unknowns, by which the work of a step is judged.</summary>
    double Unknowns { get; }

    /// <summary>The number of values in the fields of a frame.</summary>
    double FrameValues => Unknowns;

    /// <summary>What the method measures besides the model's observables.</summary>
    IReadOnlyList<Column> Columns => [];

    /// <summary>True if more ranks cannot speed up one run.</summary>
    bool IsSequential => false;

    /// <summary>True if frames hold particles.</summary>
    bool HasParticles => false;

    /// <summary>The microscopic constants that a run would use, if the method works any out.</summary>
    /// <param name="cases">Those that one step must suit.</param>
    IReadOnlyList<CalibratedConstants> Calibrate(IReadOnlyList<Realisation> cases, Realisation run, Remarks remarks) =>
        [];

    /// <summary>Refuses a number of ranks that cannot share the problem.</summary>
    RankLoad Divide(int ranks);

    /// <summary>Collective.</summary>
    ISolver CreateSolver(Communicator ranks, Device device, Remarks remarks);

    /// <summary>
    /// The plan for the same problem on at most about so many points, to estimate its limits cheaply.
    /// </summary>
    IPlan Sample(long points);
}

/// <summary>A column of observables.csv.</summary>
/// <param name="IsRatio">
/// A sum over a weight, such as events per particle, and NaN where the weight is 0. An ensemble gives the ratio of the
/// sums over its runs.
/// </param>
internal sealed record Column(string Name, bool IsRatio = false);

/// <summary>What the busiest rank holds.</summary>
/// <param name="Description">The split, for the user.</param>
internal sealed record RankLoad(string Description, double Bytes);

/// <summary>Named numbers that belong together.</summary>
internal sealed record CalibratedConstants(string Name, IReadOnlyList<(string Key, double Value)> Values);

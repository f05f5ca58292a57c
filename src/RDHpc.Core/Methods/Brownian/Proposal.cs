using System.Runtime.CompilerServices;
using RDHpc.Domains;

namespace RDHpc.Methods.Brownian;

internal enum ProposalStatus
{
    Pending,

    /// <summary>One of its reactants has gone to an earlier event.</summary>
    Preempted,
    Rejected,
    Accepted,
}

/// <summary>An event that may happen in this step, with all that another rank needs to know of it.</summary>
internal struct Proposal
{
    /// <summary>Random. The lower comes first.</summary>
    public long Priority;
    public int Reaction;
    public ProposalStatus Status;

    /// <summary>The reactants' places in the store of the rank that owns the first, and so the proposal.</summary>
    public InlineArray2<int> Particles;
    public InlineArray2<long> Ids;
    public InlineArray2<Point> Reactants;
    public InlineArray2<Point> Products;

    /// <summary>Any products past the second lie here.</summary>
    public Point Centre;

    /// <summary>It is accepted unless earlier events of the step raise its energy by more than this many kT.</summary>
    public double EnergyAllowance;

    public readonly Point Product(int number) => number < 2 ? Products[number] : Centre;
}

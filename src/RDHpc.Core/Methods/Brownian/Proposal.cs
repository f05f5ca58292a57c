using System.Runtime.CompilerServices;
using RDHpc.Domains;

namespace RDHpc.Methods.Brownian;

internal enum Verdict
{
    Open,

    /// <summary>One of its reactants has gone to an earlier event.</summary>
    Forestalled,
    Refused,
    Accepted,
}

/// <summary>An event that may happen in this step, with all that another rank needs to know of it.</summary>
internal struct Proposal
{
    /// <summary>Random. The lower comes first.</summary>
    public long Priority;
    public int Pathway;
    public Verdict Verdict;

    /// <summary>The reactants' places in the store of the rank that owns the first, and so the proposal.</summary>
    public Two<int> Particles;
    public Two<long> Ids;
    public Two<Point> Reactants;
    public Two<Point> Products;

    /// <summary>Any products past the second lie here.</summary>
    public Point Centre;

    /// <summary>It is accepted unless earlier events of the step raise its energy by more than this many kT.</summary>
    public double Allowance;

    public readonly Point Product(int number) => number < 2 ? Products[number] : Centre;
}

[InlineArray(2)]
internal struct Two<T>
{
    private T first;
}

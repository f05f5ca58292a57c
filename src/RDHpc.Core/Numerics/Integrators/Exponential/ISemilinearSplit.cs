using RDHpc.Kernels;

namespace RDHpc.Numerics.Integrators.Exponential;

/// <summary>
/// The equations as du/dt = Lu + N(t, u), with functions of the constant operator L. L sees zeros at Dirichlet points:
/// what their values bring in is part of N. All methods are collective.
/// </summary>
/// <remarks>
/// Each vector is announced once with all its uses, and each sum is collected later. So a Krylov method can expand a
/// vector once for all sums, and a Taylor method can take one series for all the terms of a sum.
/// </remarks>
internal interface ISemilinearSplit
{
    /// <summary>True if further functions of one operand cost little, once one has been taken.</summary>
    bool ReusesExpansions { get; }

    /// <summary>Takes in the parameters of a new run.</summary>
    void Reset();

    /// <summary>Copies a vector, with zeros at the Dirichlet points.</summary>
    void ZeroDirichlet(Field u, Field result);

    /// <summary>rate ← N(time, solution). A value that is not finite ends the run at the next check.</summary>
    void Remainder(double time, Field rate);

    /// <summary>Chooses the vector v for <see cref="Add"/>. It must be finite, and stay until its sums are collected.</summary>
    void SetOperand(Field vector);

    /// <summary>Adds factor·weight(hL)·v to the sum of each stage that uses it.</summary>
    void Add(double h, double factor, IReadOnlyList<WeightedUse> uses);

    /// <summary>Gives a sum, which then starts again from 0.</summary>
    void Collect(int sum, Field result);

    /// <summary>Sets all sums back to 0.</summary>
    void Discard();

    void Report(IDictionary<string, double> counts);
}

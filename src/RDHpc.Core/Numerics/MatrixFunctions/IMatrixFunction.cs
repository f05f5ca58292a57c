using System.Numerics;
using RDHpc.Kernels;

namespace RDHpc.Numerics.MatrixFunctions;

/// <summary>Z = time·(linear − diffusion·A^power), over one step or a whole run.</summary>
internal readonly record struct Exponent(double Time, double Diffusion, double Power, double Linear)
{
    /// <summary>On the principal branch.</summary>
    public Complex At(Complex eigenvalue) =>
        Time * (Linear - Diffusion * (Power == 1 || eigenvalue == 0 ? eigenvalue : Complex.Pow(eigenvalue, Power)));
}

/// <summary>Adds factor·function(Z)·b to a sum.</summary>
internal readonly record struct Summand(Func<Complex, Complex> Function, double Factor, Field Sum);

/// <summary>Applies functions of an operator to one vector b after another. All methods are collective.</summary>
internal interface IMatrixFunction
{
    /// <summary>The vector must be finite. It is not needed afterwards.</summary>
    void Begin(Field vector);

    /// <summary>The result does not depend on earlier calls.</summary>
    void Add(Exponent exponent, IReadOnlyList<Summand> summands);

    void Report(IDictionary<string, double> counts, string suffix);
}

namespace RDHpc.Numerics.Sparse;

internal enum SparseSolver
{
    Auto,
    Direct,
    Iterative,
}

/// <summary>(S + σM)⁻¹ for any σ, exactly or roughly. All methods are collective.</summary>
internal interface IShiftedInverse
{
    bool IsExact { get; }

    void Shift(double shift);

    void Apply(ReadOnlySpan<double> rightSide, Span<double> solution);

    /// <summary>What is small, and so cannot fill in much, is factorised.</summary>
    static IShiftedInverse Create(
        IndexMap vector,
        CsrMatrix stiffness,
        CsrMatrix mass,
        bool isSymmetric,
        SparseSolver choice
    )
    {
        bool isTiny = stiffness.Rows <= 100;
        bool isSmall = stiffness.Rows <= 400 || (stiffness.Rows <= 4000 && stiffness.Values.Length <= 30_000);
        if (choice == SparseSolver.Direct || isTiny || (choice == SparseSolver.Auto && isSmall))
        {
            return new DirectInverse(vector, stiffness, mass, isSymmetric);
        }

        return new AlgebraicMultigrid(vector, stiffness, mass, isSymmetric);
    }
}

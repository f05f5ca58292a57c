using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.SpectrumDoubling;

/// <summary>The options of spectrum doubling.</summary>
internal static class DoublingKeys
{
    private const int MostModes = 1 << 20;

    public static Key<Expr> HalfLaplacianOfInitial { get; } =
        new(
            "species.half_laplacian.initial",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime | Uses.ComplexIfSpeciesIs),
            "This is (−Δ)^(1/2) of the initial value."
        );

    public static Key<Expr> HalfLaplacianOfSource { get; } =
        new(
            "species.half_laplacian.source",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime | Uses.ComplexIfSpeciesIs),
            "This is (−Δ)^(1/2) of the source."
        );

    public static Key<(Expr? Initial, Expr? Source)> HalfLaplacian { get; } =
        new(
            "species.half_laplacian",
            KeyRole.Tuning,
            CompoundKeyTypes.Table([HalfLaplacianOfInitial, HalfLaplacianOfSource], table =>
                (table.Find(HalfLaplacianOfInitial)?.Value, table.Find(HalfLaplacianOfSource)?.Value)
            ),
            "If you know the half Laplacians of the data, give them as `{ initial = \"...\", source = \"...\" }`."
        );

    public static Key<double> Window { get; } =
        new(
            "solver.window",
            KeyRole.Tuning,
            KeyTypes.Number,
            "So much model time is solved at once. It is an even number of steps, and by default the whole run, up to 4,096 steps."
        );

    public static Key<DataRule> Start { get; } =
        new(
            "solver.start",
            KeyRole.Tuning,
            KeyTypes.Choice<DataRule>(),
            "This says how the half Laplacians of the initial value and the source are found. By default they are those of `half_laplacian`, or else discrete."
        );

    public static Key<int> Modes { get; } =
        new(
            "solver.modes",
            KeyRole.Tuning,
            KeyTypes.Whole(2, MostModes),
            "Weideman's series has so many terms, or else as many as it needs, up to 16,384."
        );

    public static Key<string> LinearSolver { get; } =
        new(
            "solver.linear_solver",
            KeyRole.Tuning,
            KeyTypes.Choice("auto", "direct", "gmres"),
            "The automatic choice is the direct solve, in which ranks share the modes in space."
        )
        {
            Default = "auto",
        };

    public static Key<string> Preconditioner { get; } =
        new(
            "solver.preconditioner",
            KeyRole.Tuning,
            KeyTypes.Choice("circulant", "none"),
            "GMRES may use a block ω-circulant matrix, in which ranks share the frequencies in time."
        )
        {
            Default = "circulant",
        };

    public static Key<double> Theta { get; } =
        new(
            "solver.theta",
            KeyRole.Tuning,
            KeyTypes.Number,
            "This is the angle of ω in the preconditioner. By default it is π."
        );

    public static IReadOnlyList<Key> All { get; } =
    [HalfLaplacian, Window, Start, Modes, LinearSolver, Preconditioner, Theta, SolverKeys.Tolerance];
}

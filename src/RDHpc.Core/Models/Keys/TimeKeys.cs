namespace RDHpc.Models.Keys;

/// <summary>The keys of [time].</summary>
internal static class TimeKeys
{
    private const int MostMeshSteps = 10_000_000;

    public static Key<double> End { get; } =
        new(
            "time.end",
            KeyRole.Common,
            KeyTypes.Number.Where(end => end >= 0, "0 or later"),
            "The run goes from t = 0 to this time."
        )
        {
            Example = "10 under [time], or --set time.end=10",
        };

    public static Key<double> Step { get; } =
        new(
            "time.step",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is the step, or for an adaptive stepper the longest one allowed. If it is left out, one is chosen."
        );

    public static Key<double> Tolerance { get; } =
        new(
            "time.tolerance",
            KeyRole.Common,
            KeyTypes.Number.Where(value => value is >= 1e-14 and < 1, "at least 1e-14 and below 1"),
            "An adaptive stepper allows this relative error in each step."
        )
        {
            Default = 1e-6,
        };

    public static Key AbsoluteTolerance { get; } =
        new(
            "time.absolute_tolerance",
            KeyRole.Tuning,
            new AnyOfShape(new NumberShape(), new NamedEntriesShape(new NumberShape())) { Range = "a number above 0" },
            "An adaptive stepper may add this error to the relative one in each step, in the species' own unit. A table such as `{ u = 1e-9 }` gives it by species."
        );

    public static Key<bool> DenseOutput { get; } =
        new(
            "time.dense_output",
            KeyRole.Tuning,
            KeyTypes.Flag,
            "With `true`, an adaptive stepper interpolates its output, in place of shortening steps to meet the output times."
        )
        {
            Default = false,
        };

    public static Key<int> MeshSteps { get; } =
        new(
            "time.mesh.steps",
            KeyRole.Common,
            KeyTypes.Whole(1, MostMeshSteps),
            "A graded time mesh has so many steps."
        )
        {
            IsRequired = true,
            Example = "100",
        };

    public static Key<double> MeshGrading { get; } =
        new(
            "time.mesh.grading",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is γ of the tanh mesh of Ge and Zhao, whose steps are short at first."
        );

    public static Key<double> MeshPower { get; } =
        new(
            "time.mesh.power",
            KeyRole.Common,
            KeyTypes.Positive,
            "In place of `grading`, the times are this power of even ones."
        )
        {
            Default = 1,
        };

    public static IReadOnlyList<Key> OfMesh { get; } = [MeshSteps, MeshGrading, MeshPower];

    public static Key Mesh { get; } =
        new(
            "time.mesh",
            KeyRole.Common,
            new AnyOfShape(new ListShape(new NumberShape()), new TableShape(OfMesh)),
            "In place of `step`, this gives [listed or graded times](steppers.md#time-meshes)."
        );

    public static Key<bool> Steady { get; } =
        new(
            "time.steady",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `true`, the run finds a [steady state](stiff-problems.md#steady-states), and needs no `end`."
        )
        {
            Default = false,
        };

    public static Key<double> NoiseStep { get; } =
        new(
            "time.noise_step",
            KeyRole.Common,
            KeyTypes.Positive,
            "The [path of the noise](noise.md#strong-errors) is drawn at this finer step."
        );

    public static IReadOnlyList<Key> All { get; } =
    [End, Step, Tolerance, AbsoluteTolerance, DenseOutput, Mesh, Steady, NoiseStep];

    /// <summary>The common keys that mean nothing to a method without steps.</summary>
    public static IReadOnlyList<Key> OfSteps { get; } = [Step, Tolerance, Mesh, NoiseStep];
}

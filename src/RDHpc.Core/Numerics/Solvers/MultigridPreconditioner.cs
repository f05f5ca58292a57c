using RDHpc.Kernels;

namespace RDHpc.Numerics.Solvers;

/// <summary>
/// Geometric multigrid on the levels that suit the present parameters. Runs of an ensemble whose anisotropy differs
/// need other levels.
/// </summary>
/// <param name="chooseLevels">Collective. Gives the same object for the same levels.</param>
internal sealed class MultigridPreconditioner(Func<GridHierarchy> chooseLevels, Jacobian jacobian, Coarsening problem)
    : IPreconditioner
{
    private readonly Dictionary<GridHierarchy, IPreconditioner> cycles = [];
    private IPreconditioner? cycle;

    public void Reset()
    {
        GridHierarchy hierarchy = chooseLevels();
        if (!cycles.TryGetValue(hierarchy, out cycle))
        {
            cycle = GeometricMultigrid.Create(hierarchy.Levels, jacobian, problem);
            cycles[hierarchy] = cycle;
        }

        hierarchy.Refresh();
    }

    public void Update() => cycle!.Update();

    public void Apply(Field residual, Field correction) => cycle!.Apply(residual, correction);
}

using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Second-order finite differences on a box.</summary>
internal sealed class FiniteDifferenceMethod : IMethod
{
    public string Name => "finite-difference";

    public IReadOnlyCollection<string> Keys { get; } =
    ["species.complex", "solver.advection", .. SchemeReader.Keys.Select(key => $"solver.{key}")];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Stepping stepping = new SchemeReader(model, remarks).Read();
        var choices = new SpatialChoices(
            model.Solver.Source["advection"]?.Choice<Advection>() ?? Advection.Central,
            stepping.Scheme.IsExplicit && !stepping.MaySwitch
        );
        return new FiniteDifferencePlan(new Discretisation(model, new Grid(model.Domain), choices), stepping);
    }
}

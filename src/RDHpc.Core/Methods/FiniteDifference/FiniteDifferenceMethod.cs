using RDHpc.Diagnostics;
using RDHpc.Domains.Grids;
using RDHpc.Models;
using RDHpc.Numerics.TimeStepping;

namespace RDHpc.Methods.FiniteDifference;

/// <summary>Second-order finite differences on a box.</summary>
internal sealed class FiniteDifferenceMethod : IMethod
{
    public string Name => "finite-difference";

    public IReadOnlyCollection<string> Keys { get; } =
    ["species.complex", "species.noise", "solver.advection", .. SchemeReader.Keys.Select(key => $"solver.{key}")];

    public IPlan Plan(Model model, Remarks remarks)
    {
        Stepping stepping = new SchemeReader(model, remarks).Read();
        WhiteNoise.WarnOfRoughness(model, remarks);
        var choices = new SpatialChoices(
            model.Solver.Source["advection"]?.Choice<Advection>() ?? Advection.Central,
            stepping.Scheme.IsExplicit && !stepping.MaySwitch
        );
        return new FiniteDifferencePlan(new Discretisation(model, new Grid(model.Domain), choices), stepping);
    }
}

using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>∇·(u D∇U/kT), the drift down an external potential U.</summary>
/// <param name="Energy">U, the energy of one particle by place and time.</param>
/// <param name="UphillVelocity">D∇U/kT along each axis, which is taken from the velocity.</param>
internal sealed record ExternalPotential(Given Origin, Expr Energy, IReadOnlyList<Expr> UphillVelocity) : Term(Origin)
{
    public static Feature Feature { get; } = new("drift in a potential");

    public static Key<Expr> Key { get; } =
        new(
            "species.potential",
            KeyRole.Common,
            KeyTypes.Expression(Uses.PlaceAndTime),
            "An energy U of place and time adds −D∇U/kT to the velocity."
        )
        {
            Default = 0,
        };

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => UphillVelocity;

    public override Term Map(Func<Expr, Expr> change) =>
        this with
        {
            UphillVelocity = [.. UphillVelocity.Select(change)],
        };

    private static ExternalPotential? Read(Section species)
    {
        Expr energy = species.Get(Key);
        if (energy.IsZero)
        {
            return null;
        }

        double temperature = species.Root.Get(SolverKeys.Temperature);
        Expr[] uphill =
        [
            .. Diffusion.ReadDiffusivity(species).Select((d, axis) => d.Re() * energy.Along(axis) / temperature),
        ];
        return new(species.Require(Key), energy, uphill) { Vanishes = uphill.All(component => component.IsZero) };
    }
}

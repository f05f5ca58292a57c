using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Keys;

namespace RDHpc.Models.Terms;

/// <summary>−∇·(v u).</summary>
/// <param name="Velocity">v along each axis.</param>
internal sealed record Advection(Given Origin, IReadOnlyList<Expr> Velocity) : Term(Origin)
{
    public static Feature Feature { get; } = new("advection");

    public static Key<IReadOnlyList<Expr>> Key { get; } =
        new(
            "species.velocity",
            KeyRole.Common,
            KeyTypes.Vector(Uses.State),
            "The velocity has one expression for each axis. For example, `[\"chi*dx(c)\", \"chi*dy(c)\"]` is chemotaxis."
        );

    public static TermReader Reader { get; } = new([Feature], [Key], Read);

    public override Feature Kind => Feature;

    public override IReadOnlyList<Expr> Coefficients => Velocity;

    public override Term Map(Func<Expr, Expr> change) => this with { Velocity = [.. Velocity.Select(change)] };

    private static Advection? Read(Section species)
    {
        IReadOnlyList<Expr> velocity = species.Get(Key);
        return velocity.All(component => component.IsZero) ? null : new(species.Require(Key), velocity);
    }
}

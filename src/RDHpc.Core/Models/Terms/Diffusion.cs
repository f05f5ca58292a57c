using RDHpc.Expressions;
using RDHpc.Models.Features;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Terms;

/// <summary>∇·(D∇u), or another <see cref="DiffusionForm"/> of it.</summary>
internal sealed record Diffusion(Given Origin, IReadOnlyList<Expr> Diffusivity, DiffusionForm Form)
    : DiffusiveTerm(Origin, Diffusivity, Form)
{
    public static Feature Feature { get; } = new("diffusion");

    public static Key<IReadOnlyList<Expr>> Key { get; } =
        new(
            "species.diffusion",
            KeyRole.Common,
            new KeyType<Expr>(new ExpressionShape(), ReadCoefficient).PerAxis(),
            "The coefficient D is an expression of place, time and species, for all axes or for each. Without it the species does not diffuse."
        );

    public static Key<DiffusionForm> FormKey { get; } =
        new(
            "species.form",
            KeyRole.Common,
            KeyTypes.Choice<DiffusionForm>(),
            "This says where D stands: the flux form is ∇·(D∇u), the Laplacian form DΔu, the expanded form DΔu + ∇D·∇u, and Itô's form Δ(Du)."
        )
        {
            Default = DiffusionForm.Flux,
        };

    public static TermReader Reader { get; } = new([Feature], [Key, FormKey], Read);

    public override Feature Kind => Feature;

    /// <summary>D along each axis, for ordinary or fractional diffusion.</summary>
    public static IReadOnlyList<Expr> ReadDiffusivity(Section species)
    {
        if (species.Find(Key) is { } given)
        {
            return given.Value;
        }

        // With sides, or with a derivative under a kernel, the coefficient is 1 unless it is given.
        bool isImplied =
            species.Has(FractionalDiffusion.SidesKey)
            || (species.Has(SingularKernel.Key) && species.Has(FractionalDiffusion.OrderKey));
        return [.. Enumerable.Repeat(isImplied ? Expr.One : Expr.Zero, species.Dimensions)];
    }

    private static Diffusion? Read(Section species)
    {
        IReadOnlyList<Expr> diffusivity = ReadDiffusivity(species);
        DiffusionForm form = species.Get(FormKey);
        if (FractionalDiffusion.OriginIn(species) is not null || diffusivity.All(value => value.IsZero))
        {
            return null;
        }

        return new Diffusion(
            species.Find((Key)Key) ?? species.Require(FractionalDiffusion.OrderKey),
            diffusivity,
            form
        );
    }

    private static Expr ReadCoefficient(Section species, Setting setting)
    {
        Uses allowed = species.Resolve(Uses.State | Uses.ComplexIfSpeciesIs);

        // Hyperdiffusion damps the short waves that a negative D would let grow.
        if (species.Has(Hyperdiffusion.Key) || species.Root.Get(SolverKeys.AllowUnstable))
        {
            return species.Scope.Expression(setting, allowed);
        }

        return species.Scope.NonNegative(
            setting,
            "Negative diffusion is ill-posed. Correct the sign, or set solver.allow_unstable = true.",
            allowed
        );
    }
}

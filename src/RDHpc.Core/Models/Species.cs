using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Models;

/// <summary>One real unknown with its equation: du/dt = the sum of its <see cref="Terms"/> + reactions.</summary>
internal sealed record Species
{
    private static readonly IReadOnlyList<Expr> SecondOrder = [2];

    public required Concentration Symbol { get; init; }

    /// <summary>For a part of a complex species, the other part.</summary>
    public Concentration? Partner { get; init; }

    /// <summary>It has at most one of each type. The properties that give coefficients only look here.</summary>
    public required IReadOnlyList<Term> Terms { get; init; }

    /// <summary>A function of place alone.</summary>
    public required Expr Initial { get; init; }

    /// <summary>For stochastic methods: exactly so many particles, at one point or in proportion to the start.</summary>
    public long? Count { get; init; }

    public IReadOnlyList<double>? Position { get; init; }

    /// <summary>By <see cref="Side.Index"/>, and after those by the physical names of a mesh.</summary>
    public required IReadOnlyList<BoundaryCondition> Boundaries { get; init; }

    /// <summary>The condition on the edge of <see cref="Domain.Region"/>, or on all other faces of a mesh.</summary>
    public required BoundaryCondition Cut { get; init; }

    /// <summary>Its table in the model file. Both parts of a complex species have the same.</summary>
    public required Section Section { get; init; }

    public string Name => Symbol.Name;

    public int Index => Symbol.Species;

    /// <summary>D along each axis, of ordinary or fractional diffusion.</summary>
    public IReadOnlyList<Expr> Diffusion => Term<DiffusiveTerm>()?.Diffusivity ?? ZeroVector;

    public DiffusionForm Form => Term<DiffusiveTerm>()?.Form ?? DiffusionForm.Flux;

    /// <summary>One order for the isotropic operator, or one for each axis.</summary>
    public IReadOnlyList<Expr> Order => Term<FractionalDiffusion>()?.Order ?? SecondOrder;

    public SpaceOperator Operator => Term<FractionalDiffusion>()?.Operator ?? SpaceOperator.Laplacian;

    /// <summary>One component per axis, with the drift that the potential causes.</summary>
    public IReadOnlyList<Expr> Velocity
    {
        get
        {
            IReadOnlyList<Expr> given = Term<Advection>()?.Velocity ?? ZeroVector;
            if (Term<ExternalPotential>() is not { } potential)
            {
                return given;
            }

            return [.. given.Zip(potential.UphillVelocity, (component, uphill) => component - uphill)];
        }
    }

    /// <summary>The energy of one particle, by place and time.</summary>
    public Expr Potential => Term<ExternalPotential>()?.Energy ?? 0;

    /// <summary>That of the Caputo derivative in time.</summary>
    public Expr TimeOrder => Term<CaputoTimeDerivative>()?.Order ?? 1;

    public Expr Hyperdiffusion => Term<Hyperdiffusion>()?.Coefficient ?? 0;

    /// <summary>The amplitude of white noise.</summary>
    public Expr Noise => Term<Noise>()?.Amplitude ?? 0;

    /// <summary>The coefficient of the linear term.</summary>
    public Expr Linear => Term<LinearTerm>()?.Rate ?? 0;

    public Expr Source => Term<Source>()?.Rate ?? 0;

    /// <summary>For a part of a complex species: what the imaginary parts of its coefficients take from the other.</summary>
    public CrossTerms? Cross
    {
        get
        {
            if (Partner is null)
            {
                return null;
            }

            return new(
                Partner,
                Term<DiffusiveTerm>()?.CrossDiffusivity ?? ZeroVector,
                Term<LinearTerm>()?.CrossRate ?? 0
            );
        }
    }

    /// <summary>The species' own diffusion, and that of its partner under the cross coefficients.</summary>
    public IEnumerable<Species> DiffusionTerms
    {
        get
        {
            if (Cross is not { } cross)
            {
                return [this];
            }

            IEnumerable<Term> crossed = Terms.Select(term =>
                term is DiffusiveTerm own ? own with { Diffusivity = cross.Diffusion } : term
            );
            return [this, this with { Symbol = cross.Partner, Terms = [.. crossed] }];
        }
    }

    /// <summary>The whole linear term, with what it takes from the other part of a complex species.</summary>
    public Expr LinearTerm => Linear * Symbol + (Cross is { } cross ? cross.Linear * cross.Partner : 0);

    private IReadOnlyList<Expr> ZeroVector => [.. Enumerable.Repeat(Expr.Zero, Section.Dimensions)];

    /// <summary>Null if the equation has no such term.</summary>
    public T? Term<T>()
        where T : Term => Terms.OfType<T>().FirstOrDefault();

    /// <summary>The same species with another source in place of any that it has.</summary>
    public Species WithSource(Expr rate)
    {
        Given origin = Term<Source>()?.Origin ?? Section.AsGiven();
        return this with { Terms = [.. Terms.Except(Terms.OfType<Source>()), new Source(origin, rate)] };
    }

    public Expr OrderAlong(int axis) => Order[Order.Count == 1 ? 0 : axis];

    /// <inheritdoc cref="Section.Has"/>
    public bool Has(Key key) => Section.Has(key);

    /// <inheritdoc cref="Section.Get"/>
    public T Get<T>(Key<T> key) => Section.Get(key);

    /// <inheritdoc cref="Section.Find(Key)"/>
    public Given? Find(Key key) => Section.Find(key);

    /// <inheritdoc cref="Section.Find(Key)"/>
    public Given<T>? Find<T>(Key<T> key) => Section.Find(key);

    /// <inheritdoc cref="Section.LocationOf"/>
    public Location LocationOf(Key key) => Section.LocationOf(key);
}

internal sealed record CrossTerms(Concentration Partner, IReadOnlyList<Expr> Diffusion, Expr Linear);

using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Terms;

namespace RDHpc.Runs;

/// <summary>Writes a model's equations and boundary conditions, with its definitions under their names.</summary>
internal sealed class EquationText(Model model)
{
    private readonly Dictionary<Expr, string> names = NamesOf(model.Definitions.Concat(model.Files));

    public static Dictionary<Expr, string> NamesOf(IEnumerable<Named> named) =>
        named.DistinctBy(one => one.Value).ToDictionary(one => one.Value, one => one.Name);

    public string Show(Expr expression) => Printer.Print(expression, names);

    public string List(IEnumerable<Expr> parts) => $"[{string.Join(", ", parts.Select(Show))}]";

    public string Equation(Species species)
    {
        string u = species.Name;
        string left = species.TimeOrder == Expr.One ? $"d{u}/dt" : $"(d/dt)^{Factor(species.TimeOrder)} {u}";
        string right = string.Join(" + ", Terms(species).DefaultIfEmpty("0"));
        return $"{left} = {right.Replace("+ -", "- ")}";
    }

    public string Condition(BoundaryCondition boundary) =>
        boundary switch
        {
            Periodic => "periodic",
            Dirichlet => $"value = {Show(boundary.Data)}",
            DerivativeCondition => $"outward derivative = {Show(boundary.Data)}",
            { Data.IsZero: true } => "no flux",
            _ => $"inward flux = {Show(boundary.Data)}",
        };

    private IEnumerable<string> Terms(Species species)
    {
        string u = species.Name;
        foreach (string? diffusion in species.DiffusionTerms.Select(DiffusionTerm))
        {
            if (species.Term<SingularKernel>()?.Exponent is { } alpha)
            {
                yield return $"convolve(r^-{Factor(alpha)}/gamma(1 - {Factor(alpha)}), {diffusion ?? $"-{u}"})";
            }
            else if (diffusion is not null)
            {
                yield return diffusion;
            }
        }

        foreach (string text in species.Terms.Select(term => TermAlone(term, u)).OfType<string>())
        {
            yield return text;
        }

        if (species.Velocity.Any(component => !component.IsZero))
        {
            yield return $"-div({List(species.Velocity)}*{u})";
        }

        if (model.LocalRate(species) is { IsZero: false } local)
        {
            yield return Show(local);
        }
    }

    /// <summary>Null for a term that is written together with others. One without a formula here is shown by its name.</summary>
    private string? TermAlone(Term term, string u) =>
        term switch
        {
            DiffusiveTerm
            or SingularKernel
            or Advection
            or ExternalPotential
            or LinearTerm
            or Source
            or CaputoTimeDerivative => null,
            Hyperdiffusion hyperdiffusion => $"-{Factor(hyperdiffusion.Coefficient)}*laplace(laplace({u}))",
            Noise noise => $"{Factor(noise.Amplitude)}*noise",
            _ => $"({term.Kind.Name} with {List(term.Coefficients)})",
        };

    /// <summary>Null if the species does not diffuse.</summary>
    private string? DiffusionTerm(Species species)
    {
        if (species.Diffusion.All(coefficient => coefficient.IsZero))
        {
            return null;
        }

        string u = species.Name;
        string d = PerAxis(species.Diffusion);
        if (species.Operator.Kind != OperatorKind.Spectral || species.Has(FractionalDiffusion.SidesKey))
        {
            return $"{d}*{FractionalDerivative(species)}";
        }

        if (species.Order.Any(order => order != Expr.Constant(2)))
        {
            return species.Order is [var order]
                ? $"-{d}*(-laplace)^({Show(order)}/2)({u})"
                : string.Join(" + ", species.Order.Select(AlongAxis));
        }

        return species.Form switch
        {
            DiffusionForm.Flux => $"div({d}*grad({u}))",
            DiffusionForm.Laplacian => $"{d}*laplace({u})",
            DiffusionForm.Expanded => $"{d}*laplace({u}) + grad({d}).grad({u})",
            _ => $"laplace({d}*{u})",
        };

        string AlongAxis(Expr order, int axis) =>
            $"-{Factor(species.Diffusion[axis])}*(-d{new Coordinate(axis)}^2)^({Show(order)}/2)({u})";
    }

    private string FractionalDerivative(Species species)
    {
        SpaceOperator given = species.Operator;
        OperatorKind kind = given.Kind == OperatorKind.Spectral ? OperatorKind.RiemannLiouville : given.Kind;
        string argument = given.KernelWidth is { } width
            ? $"width {PerAxis(width)}"
            : $"order {PerAxis(species.Order)}";
        string call = $"{Wording.Kebab(kind).Replace('-', '_')}({species.Name}, {argument})";
        return species.Has(FractionalDiffusion.SidesKey)
            ? $"({Factor(given.Left)}*left_{call} + {Factor(given.Right)}*right_{call})"
            : call;
    }

    /// <summary>One factor if all axes have the same, and otherwise a list.</summary>
    private string PerAxis(IReadOnlyList<Expr> parts) => parts.Distinct().Count() == 1 ? Factor(parts[0]) : List(parts);

    /// <summary>In brackets, unless it is a single name or number.</summary>
    private string Factor(Expr expression) =>
        expression.Operands.IsEmpty || names.ContainsKey(expression) ? Show(expression) : $"({Show(expression)})";
}

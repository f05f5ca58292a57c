using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>Writes out a model as it was understood.</summary>
internal static class ModelText
{
    public static IEnumerable<SummaryLine> Of(Model model)
    {
        Dictionary<Expr, string> names = model
            .Definitions.Concat(model.Files)
            .DistinctBy(d => d.Value)
            .ToDictionary(d => d.Value, d => d.Name);
        IEnumerable<SummaryLine> parameters = model.Parameters.Select(p => new SummaryLine(
            "parameter",
            p.Distribution is { } law ? $"{p.Symbol} ~ {law}" : $"{p.Symbol} = {p.Definition}"
        ));
        IEnumerable<SummaryLine> axes = model.Domain.Axes.Select(
            (axis, i) =>
                new SummaryLine(
                    "domain",
                    $"{new Coordinate(i)} in [{Wording.Number(axis.Min)}, {Wording.Number(axis.Max)}], {Wording.Count(axis.Cells, "cell")}, "
                        + $"values at {Wording.Kebab(axis.Centering)}s{(axis.Periodic ? ", periodic" : "")}{(axis.Lines is null ? "" : ", stretched")}"
                )
        );
        return
        [
            .. parameters,
            .. model.Definitions.Select(definition => new SummaryLine(
                "definition",
                $"{definition.Name} = {Printer.Print(definition.Value, model.Files.DistinctBy(file => file.Value).ToDictionary(file => file.Value, file => file.Name))}"
            )),
            .. model.Domain.Graph is { } graph
                ?
                [
                    new(
                        "domain",
                        $"a graph of {Wording.Count(graph.Count, "node")} and {(graph.IsSymmetric ? Wording.Count(graph.Targets.Length / 2, "undirected edge") : Wording.Count(graph.Targets.Length, "arc"))}"
                    ),
                ]
            : model.Domain.Mesh is { } mesh
                ?
                [
                    new(
                        "domain",
                        $"a mesh of {mesh.VertexCount:N0} vertices in {mesh.Dimensions}D, with {Wording.List(mesh.Blocks.Select(block => $"{Wording.Count(block.Count, $"{block.Shape.Name} cell")}"))}"
                    ),
                ]
            : axes.DefaultIfEmpty(new SummaryLine("domain", "well mixed, volume 1")),
            .. model.Domain.Region is { } region
                ? [new("domain", $"only where {Show(region.Level)} > 0")]
                : Array.Empty<SummaryLine>(),
            .. model.Surfaces.Select(one => new SummaryLine(
                "surface",
                $"{one.Name}: {(one.Implicit is { } level ? $"{Show(level)} = 0" : Wording.Count(one.Balls.Count, "metaball"))}"
            )),
            .. model.Species.SelectMany(Describe),
            .. model.Potentials.Select(one => new SummaryLine(
                "potential",
                $"{Show(one.Energy)} between {one.First} and {one.Second}, for r < {Wording.Number(one.Cutoff)}"
            )),
            .. model.Events.Select(one => new SummaryLine(
                "event",
                $"when {Show(one.Condition)}, {Wording.List(one.Changes.Select(change => $"{change.Target} = {Show(change.Value)}"))}"
            )),
            .. model.Observables.Select(observable => new SummaryLine(
                "observable",
                $"{observable.Name} = {Show(observable.Value)}"
            )),
            new("time", model.Time.Steady ? "the steady state" : $"0 to {Wording.Number(model.Time.End)}"),
        ];

        string Show(Expr expression) => Printer.Print(expression, names);

        string Vector(IReadOnlyList<Expr> parts) =>
            parts.Distinct().Count() == 1 ? Factor(parts[0]) : $"[{string.Join(", ", parts.Select(Show))}]";

        string Factor(Expr expression) =>
            expression.Operands.IsEmpty || names.ContainsKey(expression) ? Show(expression) : $"({Show(expression)})";

        string Diffusion(Species term)
        {
            string u = term.Name;
            string d = term.Diffusion.All(part => part.IsZero) ? "" : Vector(term.Diffusion);
            if (d.Length > 0 && (term.Operator.Kind != OperatorKind.Spectral || term.Settings["sides"] is not null))
            {
                return $"{d}*{Operator(term)}";
            }

            if (d.Length > 0 && term.Order.Any(order => order != Expr.Constant(2)))
            {
                return term.Order is [var order]
                    ? $"-{d}*(-laplace)^({Show(order)}/2)({u})"
                    : string.Join(
                        " + ",
                        term.Order.Select(
                            (along, i) =>
                                $"-{Factor(term.Diffusion[i])}*(-d{new Coordinate(i)}^2)^({Show(along)}/2)({u})"
                        )
                    );
            }

            return d.Length == 0
                ? ""
                : term.Form switch
                {
                    DiffusionForm.Flux => $"div({d}*grad({u}))",
                    DiffusionForm.Laplacian => $"{d}*laplace({u})",
                    DiffusionForm.Expanded => $"{d}*laplace({u}) + grad({d}).grad({u})",
                    _ => $"laplace({d}*{u})",
                };
        }

        string Operator(Species term)
        {
            SpaceOperator given = term.Operator;
            string name = Wording
                .Kebab(given.Kind == OperatorKind.Spectral ? OperatorKind.RiemannLiouville : given.Kind)
                .Replace('-', '_');
            string call =
                $"{name}({term.Name}, {(given.KernelWidth is { } width ? $"width {Vector(width)}" : $"order {Vector(term.Order)}")})";
            return term.Settings["sides"] is null
                ? call
                : $"({Factor(given.Left)}*left_{call} + {Factor(given.Right)}*right_{call})";
        }

        IEnumerable<SummaryLine> Describe(Species species)
        {
            string u = species.Name;
            if (species.Fluid is { } fluid)
            {
                yield return new(
                    $"species {u}",
                    $"a fluid of friction {Show(fluid.Friction)}, under the force [{string.Join(", ", species.Force.Select(Show))}]"
                );
                yield return new("", Start(species));
                yield break;
            }

            string drift = species.Velocity.All(part => part.IsZero)
                ? ""
                : $"-div([{string.Join(", ", species.Velocity.Select(Show))}]*{u})";
            string[] terms =
            [
                .. species
                    .DiffusionTerms.Select(Diffusion)
                    .Select(term =>
                        species.Operator.KernelExponent is { } alpha
                            ? $"convolve(r^-{Factor(alpha)}/gamma(1 - {Factor(alpha)}), {(term.Length > 0 ? term : $"-{u}")})"
                            : term
                    ),
                species.Hyperdiffusion.IsZero ? "" : $"-{Factor(species.Hyperdiffusion)}*laplace(laplace({u}))",
                species.Noise.IsZero ? "" : $"{Factor(species.Noise)}*noise",
                drift,
                model.LocalRate(species) is { IsZero: false } local ? Show(local) : "",
            ];
            yield return new(
                $"species {u}",
                $"{(species.TimeOrder == Expr.One ? $"d{u}/dt" : $"(d/dt)^{Factor(species.TimeOrder)} {u}")} = {string.Join(" + ", terms.Where(term => term.Length > 0).DefaultIfEmpty("0")).Replace("+ -", "- ")}"
            );
            yield return new(
                "",
                Start(species)
                    + (species.Molecule is { } molecule ? $", on {model.Surfaces[molecule.Surface].Name}" : "")
            );
            if (model.Species.Any(one => one.Fluid is not null))
            {
                yield return new(
                    "",
                    $"carried by the fluid, with the charge {Wording.Number(species.Charge)}; a particle stands for {Wording.Number(1 / model.SizeOf(species))}"
                );
            }

            foreach (
                var walls in Side.All(model.Domain.Graph is null ? model.Domain.Dimensions : 0)
                    .GroupBy(side => Condition(species.Boundaries[side.Index]))
                    .Where(g => g.Key.Length > 0)
            )
            {
                yield return new("", $"{walls.Key} on {Wording.List(walls.Select(side => $"{side}"))}");
            }

            foreach (
                (string name, BoundaryCondition wall) in (model.Domain.Mesh?.WallNames ?? [])
                    .Zip(species.Boundaries.Skip(2 * model.Domain.Dimensions))
                    .Where(named => named.Second.IsNamed)
            )
            {
                yield return new("", $"{Condition(wall)} on {name}");
            }

            if (model.Domain.Mesh is not null)
            {
                yield return new("", $"{Condition(species.Cut)} on all other outer faces");
            }

            if (model.Domain.Region is not null)
            {
                yield return new("", $"{Condition(species.Cut)} on the cut");
            }
        }

        string Start(Species species) =>
            species.Count is not { } count
                ? $"{species.Name} = {Show(species.Initial)} at t = 0"
                : $"{Wording.Count(count, "particle")} at t = 0, "
                    + (
                        species.Position is { } point ? $"at ({string.Join(", ", point.Select(Wording.Tidy))})"
                        : species.Settings["initial"] is null ? "spread evenly"
                        : $"spread as {Show(species.Initial)}"
                    );

        string Condition(BoundaryCondition boundary) =>
            boundary.Kind switch
            {
                BoundaryKind.Periodic => "",
                BoundaryKind.Dirichlet => $"value = {Show(boundary.Data)}",
                BoundaryKind.Neumann => $"outward derivative = {Show(boundary.Data)}",
                _ => boundary.Data.IsZero ? "no flux" : $"inward flux = {Show(boundary.Data)}",
            };
    }
}

using RDHpc.Diagnostics;
using RDHpc.Domains.Surfaces;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;

namespace RDHpc.Runs;

/// <summary>Writes out a model as it was understood.</summary>
internal sealed class ModelText
{
    private readonly Model model;
    private readonly EquationText text;

    private ModelText(Model model)
    {
        this.model = model;
        text = new EquationText(model);
    }

    public static IEnumerable<SummaryLine> Of(Model model) => new ModelText(model).Lines();

    private IEnumerable<SummaryLine> Lines() =>
        [
            .. Parameters(),
            .. Domain().Select(line => new SummaryLine("domain", line)),
            .. Surfaces(),
            .. model.Species.SelectMany(Describe),
            .. Interactions(),
            .. model.Observables.Select(one => new SummaryLine("observable", $"{one.Name} = {text.Show(one.Value)}")),
            new("time", model.Time.Steady ? "the steady state" : $"0 to {Wording.Number(model.Time.End)}"),
        ];

    private IEnumerable<SummaryLine> Parameters()
    {
        foreach (var parameter in model.Parameters)
        {
            string value = parameter.Distribution is { } law ? $"~ {law}" : $"= {parameter.Definition}";
            yield return new("parameter", $"{parameter.Symbol} {value}");
        }

        // Within a definition only files keep their names, or it would be written as its own name.
        Dictionary<Expr, string> files = EquationText.NamesOf(model.Files);
        foreach (Named definition in model.Definitions)
        {
            yield return new("definition", $"{definition.Name} = {Printer.Print(definition.Value, files)}");
        }
    }

    private IEnumerable<string> Domain()
    {
        if (model.Domain.Graph is { } graph)
        {
            int arcs = graph.Targets.Length;
            string links = graph.IsSymmetric ? Wording.Count(arcs / 2, "undirected edge") : Wording.Count(arcs, "arc");
            yield return $"a graph of {Wording.Count(graph.Count, "node")} and {links}";
        }
        else if (model.Domain.Mesh is { } mesh)
        {
            string cells = Wording.List(
                mesh.Blocks.Select(block => Wording.Count(block.Count, $"{block.Shape.Name} cell"))
            );
            yield return $"a mesh of {mesh.VertexCount:N0} vertices in {mesh.Dimensions}D, with {cells}";
        }
        else if (model.Domain.Axes.Count == 0)
        {
            yield return "well mixed, volume 1";
        }
        else
        {
            foreach ((int index, DomainAxis axis) in model.Domain.Axes.Index())
            {
                string periodic = axis.Periodic ? ", periodic" : "";
                string stretched = axis.Lines is null ? "" : ", stretched";
                yield return $"{new Coordinate(index)} in [{Wording.Number(axis.Min)}, {Wording.Number(axis.Max)}], "
                    + $"{Wording.Count(axis.Cells, "cell")}, values at {Wording.Kebab(axis.Centering)}s{periodic}{stretched}";
            }
        }

        if (model.Domain.Region is { } region)
        {
            yield return $"only where {text.Show(region.Level)} > 0";
        }
    }

    private IEnumerable<SummaryLine> Surfaces()
    {
        foreach (var surface in model.Surfaces)
        {
            string shape = surface.Implicit is { } level
                ? $"{text.Show(level)} = 0"
                : Wording.Count(surface.Balls.Count, "metaball");
            yield return new("surface", $"{surface.Name}: {shape}");
        }
    }

    private IEnumerable<SummaryLine> Interactions()
    {
        foreach (var potential in model.Potentials)
        {
            string pair = $"between {potential.First} and {potential.Second}";
            yield return new(
                "potential",
                $"{text.Show(potential.Energy)} {pair}, for r < {Wording.Number(potential.Cutoff)}"
            );
        }

        foreach (var one in model.Events)
        {
            string changes = Wording.List(one.Changes.Select(change => $"{change.Target} = {text.Show(change.Value)}"));
            yield return new("event", $"when {text.Show(one.Condition)}, {changes}");
        }
    }

    private IEnumerable<SummaryLine> Describe(Species species)
    {
        string label = $"species {species.Name}";
        if (species.IsFluid())
        {
            yield return new(
                label,
                $"a fluid of friction {text.Show(species.Get(FluidKeys.Friction))}, under the force {text.List(species.Get(FluidKeys.Force))}"
            );
            yield return new("", Start(species));
            yield break;
        }

        string surface = species.Find(MoleculeKeys.Surface) is { } membrane
            ? $", on {model.Surfaces[membrane.Value].Name}"
            : "";
        yield return new(label, text.Equation(species));
        yield return new("", Start(species) + surface);
        if (model.Species.Any(one => one.IsFluid()))
        {
            yield return new(
                "",
                $"carried by the fluid, with the charge {Wording.Number(species.Get(FluidKeys.Charge))}; a particle stands for {Wording.Number(1 / model.SizeOf(species))}"
            );
        }

        foreach (string line in BoundaryConditions(species))
        {
            yield return new("", line);
        }
    }

    private string Start(Species species)
    {
        if (species.Count is not { } count)
        {
            return $"{species.Name} = {text.Show(species.Initial)} at t = 0";
        }

        string particles = $"{Wording.Count(count, "particle")} at t = 0";
        if (species.Position is { } point)
        {
            return $"{particles}, at ({string.Join(", ", point.Select(Wording.Tidy))})";
        }

        return species.Has(SpeciesKeys.Initial)
            ? $"{particles}, spread as {text.Show(species.Initial)}"
            : $"{particles}, spread evenly";
    }

    private IEnumerable<string> BoundaryConditions(Species species)
    {
        IEnumerable<Side> walls = Side.All(model.Domain.Graph is null ? model.Domain.Dimensions : 0)
            .Where(side => species.Boundaries[side.Index] is not Periodic);
        foreach (IGrouping<string, Side> alike in walls.GroupBy(side => text.Condition(species.Boundaries[side.Index])))
        {
            yield return $"{alike.Key} on {Wording.List(alike.Select(side => $"{side}"))}";
        }

        if (model.Domain.Mesh is { } mesh)
        {
            IEnumerable<BoundaryCondition> onNames = species.Boundaries.Skip(2 * model.Domain.Dimensions);
            foreach (
                (string name, BoundaryCondition wall) in mesh.WallNames.Zip(onNames).Where(pair => pair.Second.IsNamed)
            )
            {
                yield return $"{text.Condition(wall)} on {name}";
            }

            yield return $"{text.Condition(species.Cut)} on all other outer faces";
        }

        if (model.Domain.Region is not null)
        {
            yield return $"{text.Condition(species.Cut)} on the cut";
        }
    }
}

using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;
using RDHpc.Models.Terms;

namespace RDHpc.Models.Reading;

/// <summary>Reads the [species.NAME] tables. A complex species becomes two real ones.</summary>
internal sealed class SpeciesReader(ModelScope scope)
{
    private readonly Dictionary<Section, Expr> initialValues = [];
    private readonly HashSet<Section> begun = [];

    public Species[] Read()
    {
        Section root = scope.Root;
        if (scope.SpeciesSections.Count == 0)
        {
            throw root.Error("The model has no species. Add one, as in [species.u].");
        }

        var boundaries = new BoundaryReader(root);
        BoundaryCondition[] shared = boundaries.Read(root.SettingOf(DomainKeys.Boundary), boundaries.NoFlux());
        List<Species> species = [];
        foreach (Section table in scope.SpeciesSections)
        {
            BoundaryCondition[] own = boundaries.Read(table.SettingOf(SpeciesKeys.Boundary), shared);
            species.AddRange(Read(table, own));
        }

        return [.. species];
    }

    private static void RefuseMisfit(BoundaryCondition wall, Section table, Concentration[] parts)
    {
        if (wall.Data.IsComplex() && !table.IsComplex)
        {
            throw new InputException(
                wall.Location,
                $"This condition is complex, but {table.Name} is real. Give it one of its own."
            );
        }

        if (wall is Dirichlet && DependsOnAny(wall, parts))
        {
            throw new InputException(
                wall.Location,
                $"The value of {table.Name} on a wall cannot depend on {table.Name}. For a Robin condition use derivative or flux."
            );
        }
    }

    private static bool DependsOnAny(BoundaryCondition wall, Concentration[] parts) =>
        wall.Data.Symbols<Concentration>().Intersect(parts).Any();

    /// <summary>Only the species that it holds for tells whether a given derivative is a Robin condition.</summary>
    private static BoundaryCondition Classify(BoundaryCondition wall, Concentration[] parts) =>
        wall is Neumann && DependsOnAny(wall, parts)
            ? new Robin(wall.Data, wall.Location) { IsNamed = wall.IsNamed }
            : wall;

    private static Species PartOf(Species whole, ComplexPart part, Concentration symbol, Concentration partner) =>
        whole with
        {
            Symbol = symbol,
            Partner = partner,
            Terms = [.. whole.Terms.Select(term => term.ForPart(part))],
            Initial = part.Of(whole.Initial),
            Boundaries = [.. whole.Boundaries.Select(wall => wall with { Data = part.Of(wall.Data) })],
            Cut = whole.Cut with { Data = part.Of(whole.Cut.Data) },
        };

    /// <param name="walls">The last is that of the cut.</param>
    private Species[] Read(Section table, BoundaryCondition[] walls)
    {
        table.AllowOnly([.. SpeciesKeys.All, .. scope.Vocabulary.MethodKeysIn("species")]);
        Concentration[] parts = [.. scope.SpeciesValue(table.Name).Symbols<Concentration>()];
        Term[] terms = [.. TermCatalog.Readers.Select(reader => reader.Read(table)).OfType<Term>()];
        foreach (BoundaryCondition wall in walls)
        {
            RefuseMisfit(wall, table, parts);
        }

        // The order in which files are read enters the fingerprint that stored checkpoints hold.
        Key[] subtables = [.. scope.Vocabulary.MethodKeysIn("species").Where(key => key.Shape is TableShape)];
        foreach (Key key in subtables.Where(table.Has))
        {
            key.Check(table);
        }

        var whole = new Species
        {
            Symbol = parts[0],
            Terms = terms,
            Initial = InitialValue(table),
            Count = table.Find(SpeciesKeys.Count)?.Value,
            Position = table.Find(SpeciesKeys.Position)?.Value,
            Boundaries = [.. walls[..^1].Select(wall => Classify(wall, parts))],
            Cut = Classify(walls[^1], parts),
            Section = table,
        };
        scope.CheckMethodKeys(table, "species");
        if (parts is not [var real, var imaginary])
        {
            return [whole];
        }

        scope.CountFilesAgain([table], [FractionalDiffusion.SidesKey, .. subtables, Noise.Key]);
        return
        [
            PartOf(whole, new ComplexPart(IsImaginary: false), real, imaginary),
            PartOf(whole, new ComplexPart(IsImaginary: true), imaginary, real),
        ];
    }

    /// <summary>Other species in it stand for their own initial values.</summary>
    private Expr InitialValue(Section table)
    {
        if (initialValues.TryGetValue(table, out Expr? known))
        {
            return known;
        }

        if (!begun.Add(table))
        {
            throw new InputException(
                table.LocationOf(SpeciesKeys.Initial),
                $"Circular definition: the initial value of {table.Name} depends on itself. Write it without {table.Name}."
            );
        }

        Expr value = table.Get(SpeciesKeys.Initial).SubstituteEverywhere(AtStart);
        initialValues[table] = value;
        return value;
    }

    private Expr? AtStart(Symbol symbol)
    {
        if (symbol is not Concentration part)
        {
            return symbol == RuntimeScalar.Time ? Expr.Zero : null;
        }

        Section table = scope.SpeciesSections.First(candidate =>
            scope.SpeciesValue(candidate.Name).Symbols<Concentration>().Contains(part)
        );
        bool isImaginary = scope.SpeciesValue(table.Name).Re().Symbol != part;
        return new ComplexPart(isImaginary).Of(InitialValue(table));
    }
}

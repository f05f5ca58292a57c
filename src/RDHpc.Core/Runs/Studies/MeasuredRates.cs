using MathNet.Numerics.Statistics;
using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Models.Keys;
using RDHpc.Models.Reading;
using RDHpc.Solving.Counts;
using RDHpc.Storage;

namespace RDHpc.Runs.Studies;

/// <summary>
/// The macroscopic constants that a lattice gas showed over a window of time, and the rate equations with them.
/// </summary>
internal sealed class MeasuredRates
{
    // Rows are correlated, so the error is that among the means of so many batches of them.
    private const int Batches = 8;

    private readonly Curves table;
    private readonly bool raw;
    private readonly Constant[] constants;

    /// <param name="raw">Per Monte Carlo step, and not per unit of propensity time.</param>
    public MeasuredRates(Curves table, bool raw)
    {
        this.table = table;
        this.raw = raw;
        if (table.Swept.Length > 0)
        {
            throw new InputException("A sweep has rates for each point. Name the folder of one, such as sweep/0000.");
        }

        if (!MethodCatalog.MethodOf(Model).Reads.Contains(ReactionKeys.Propensity))
        {
            throw new InputException(
                "This run has counted no events. Rates are measured by solver.method = \"lattice-gas\"."
            );
        }

        constants =
        [
            .. Model
                .Species.Where(species => species.Diffusion.Any(value => !value.IsZero))
                .Select(species =>
                    Measure(
                        GasColumns.MotionOf(species),
                        order: 1,
                        $"{species.Name}_diffusion",
                        $"species.{species.Name}.diffusion",
                        HopArea
                    )
                ),
            .. Model.Reactions.Select(
                (reaction, number) =>
                    Measure(
                        reaction.Name,
                        reaction.Reactants.Sum(one => one.Count),
                        reaction.Name,
                        $"reactions.{number}.rate",
                        scale: 1
                    )
            ),
        ];
    }

    private Model Model => table.Model;

    /// <summary>A walker that hops at rate k has the diffusion k·h²/(2·dimensions).</summary>
    private double HopArea =>
        Model.Domain.Axes.Sum(axis => Math.Pow(axis.Length / axis.Cells, 2))
        / (2 * Math.Pow(Model.Domain.Dimensions, 2));

    public ResultTable Tabulate()
    {
        var result = new ResultTable("parameter", "value", "se", "events");
        foreach (Constant constant in constants)
        {
            result.Add(constant.Name, constant.Value, constant.Error, constant.Events);
        }

        return result;
    }

    public void WriteModel(string path)
    {
        if (Path.Exists(path) || path.Length == 0)
        {
            throw new InputException(
                $"--rates writes a new model file, and cannot use '{path}'. Name one that does not exist yet."
            );
        }

        Disk.WriteText(path, ToModel());
    }

    /// <summary>The model for finite differences, without the keys that only the lattice gas reads.</summary>
    private string ToModel()
    {
        double size = Model.Domain.Axes.Aggregate(Model.Solver.SystemSize, (product, axis) => product * axis.Length);
        Species[] even =
        [
            .. Model.Species.Where(one =>
                one.Count is not null
                && one.Position is null
                && !one.Has(SpeciesKeys.Initial)
                && Model.Domain.Region is null
            ),
        ];
        ModelFile withRates = Model.File.With([
            ModelEditor.AddingParameters(Model.File, constants.Select(constant => (constant.Name, constant.Value))),
            .. constants.Select(constant => $"{constant.Key}=\"{constant.Name}\""),
            .. even.Select(species => $"species.{species.Name}.initial={species.Count / size:E16}"),
            "solver={method = \"finite-difference\"}",
        ]);
        var editor = new ModelEditor(withRates);
        editor.Remove(ReactionKeys.Law);
        foreach (Key option in MethodCatalog.MethodOf(Model).Reads.Where(key => key.Role == KeyRole.Tuning))
        {
            editor.Remove(option);
        }

        foreach (Species species in even)
        {
            editor.Remove(SpeciesKeys.Count, species.Name);
        }

        if (!Model.RandomParameters.Any())
        {
            editor.Remove(ModelKeys.Ensemble);
        }

        return $"# Rates measured on a lattice gas. Time is {(raw ? "in Monte Carlo steps" : "that of the propensities")}.\n{editor.Text}";
    }

    /// <summary>The ratio of the sums of events and of exposures.</summary>
    private Constant Measure(string rule, int order, string name, string key, double scale)
    {
        if (
            table[GasColumns.Events(rule)] is not { } events
            || table[GasColumns.Constant(rule, order, raw)] is not { } rates
        )
        {
            throw new InputException($"observables.csv lacks the columns of {rule}. Run the model again.");
        }

        // A row without events does not tell its exposure, so it is given that of the last one with some.
        int[] rows = [.. Enumerable.Range(0, rates.Length).Where(row => !double.IsNaN(rates[row]))];
        double known = rows.Where(row => events[row] > 0).Select(row => events[row] / rates[row]).FirstOrDefault(1);
        List<(double Events, double Exposure)> sums = [];
        foreach (int row in rows)
        {
            if (events[row] > 0)
            {
                known = events[row] / rates[row];
            }

            sums.Add((events[row], known));
        }

        if (sums.Count == 0)
        {
            throw new InputException(
                $"The rule {rule} has no reactants in this window, so it has no rate. Choose another with --from and --to."
            );
        }

        double value = sums.Sum(row => row.Events) / sums.Sum(row => row.Exposure);
        double[] surpluses =
        [
            .. sums.Index()
                .GroupBy(row => row.Index * Batches / sums.Count)
                .Select(part => part.Sum(row => row.Item.Events - value * row.Item.Exposure)),
        ];
        double error = surpluses.StandardDeviation() * Math.Sqrt(surpluses.Length) / sums.Sum(row => row.Exposure);
        name = $"measured_{name}";
        while (Model.Parameters.Any(parameter => parameter.Symbol.Name == name))
        {
            name += "_";
        }

        return new Constant(name, key, scale * value, scale * error, sums.Sum(row => row.Events));
    }

    /// <param name="Key">The one in the model that takes it.</param>
    private sealed record Constant(string Name, string Key, double Value, double Error, double Events);
}

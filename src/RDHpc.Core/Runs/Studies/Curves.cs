using RDHpc.Catalog;
using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Files;
using RDHpc.Runs.Folders;

namespace RDHpc.Runs.Studies;

/// <summary>One quantity against another.</summary>
/// <param name="Point">The values of the swept parameters that it belongs to.</param>
internal sealed record Curve(double[] Point, double[] X, double[] Y);

/// <summary>
/// A run's observables within a window of time, and expressions of their columns and of its parameters.
/// </summary>
internal sealed class Curves : IScope
{
    private readonly OrderedDictionary<string, double[]> columns;
    private readonly Lazy<Model> model;

    public Curves(StoredRun run, double from, double to)
    {
        OrderedDictionary<string, double[]> all = run.Observables();
        double[] times = all.GetValueOrDefault("t") ?? [];
        columns = new(
            all.Select(column =>
                KeyValuePair.Create(
                    column.Key,
                    column.Value.Where((_, row) => times[row] >= from && times[row] <= to).ToArray()
                )
            )
        );
        model = new(() => MethodCatalog.Read(ModelFile.Load(run.Folder.Model)));
        if (!times.Any(time => time >= from && time <= to))
        {
            throw new InputException(
                times.Length == 0
                    ? $"{run.Folder.Observables} has no rows yet. Let the run go on."
                    : $"No row lies between --from and --to. The rows go from t = {Wording.Number(times.Min())} to {Wording.Number(times.Max())}."
            );
        }
    }

    public Model Model => model.Value;

    public string[] Swept => [.. columns.Keys.TakeWhile(name => name != "t")];

    public double[]? this[string column] => columns.GetValueOrDefault(column);

    /// <summary>
    /// A curve for each point of a sweep. Against a swept parameter, each of its values gives one point of a curve: the
    /// mean over the window.
    /// </summary>
    /// <param name="option">The one that gave the quantity, for messages.</param>
    public (string[] Parameters, Curve[] Curves) Of(string option, string quantity, string against)
    {
        Expr y = Parser.Parse(quantity, new Location($"{option} {quantity}"), this);
        Expr x = Parser.Parse(against, new Location($"--against {against}"), this);
        string[] apart = [.. Swept.Except(x.Symbols<Parameter>().Select(parameter => parameter.Name))];
        var scalars = new Scalars();
        var evaluator = new Evaluator([x, y], scalars);
        List<Sample> samples = [];
        for (int row = 0; row < columns["t"].Length; row++)
        {
            foreach ((string name, double[] values) in columns)
            {
                scalars[new Parameter(name)].Value = values[row];
            }

            ReadOnlySpan<double> point = evaluator.Evaluate();
            samples.Add(new Sample(row, point[0], point[1]));
        }

        List<Curve> curves = [];
        foreach (IGrouping<string, Sample> group in samples.GroupBy(sample => string.Join(' ', Values(apart, sample))))
        {
            // A rate is undefined in the first row, and wherever it has no actors.
            Sample[] points = [.. group.Where(sample => !double.IsNaN(sample.X + sample.Y))];
            if (apart.Length < Swept.Length)
            {
                points = [.. points.GroupBy(sample => string.Join(' ', Values(Swept, sample))).Select(Mean)];
            }

            double[] xs = [.. points.Select(point => point.X)];
            double[] ys = [.. points.Select(point => point.Y)];
            curves.Add(new Curve(Values(apart, group.First()), xs, ys));
        }

        return (apart, [.. curves]);

        double[] Values(string[] names, Sample sample) => [.. names.Select(name => columns[name][sample.Row])];

        static Sample Mean(IEnumerable<Sample> rows) => new(0, rows.Average(row => row.X), rows.Average(row => row.Y));
    }

    public Expr Name(Token name)
    {
        if (columns.ContainsKey(name.Text))
        {
            return new Parameter(name.Text);
        }

        if (Model.Parameters.Any(parameter => parameter.Symbol.Name == name.Text))
        {
            return Definition(name.Text, name.Location);
        }

        if (name.Text != "pi")
        {
            throw new InputException(
                name.Location,
                $"{name} is no column or parameter of this run. {Wording.Suggest(name.Text, columns.Keys.Concat(Model.Parameters.Select(p => p.Symbol.Name)))}"
            );
        }

        return Math.PI;
    }

    public Expr Call(Token function, IReadOnlyList<Expr> arguments)
    {
        if (Functions.ByName.GetValueOrDefault(function.Text) is { } known && known.Arity == arguments.Count)
        {
            return known.Apply(arguments);
        }

        throw new InputException(
            function.Location,
            $"There is no function {function} of {Wording.Count(arguments.Count, "argument")}. "
                + Wording.Suggest(
                    function.Text,
                    Functions.ByName.Where(one => one.Value.Arity == arguments.Count).Select(one => one.Key)
                )
        );
    }

    public Expr Power(Expr basis, Expr exponent) => Formulas.Power(basis, exponent);

    /// <summary>In terms of the swept parameters.</summary>
    private Expr Definition(string name, Location place)
    {
        if (Swept.Contains(name))
        {
            return new Parameter(name);
        }

        if (Model.Parameters.First(parameter => parameter.Symbol.Name == name) is not { Distribution: null } own)
        {
            throw new InputException(place, $"{name} differs from run to run. Make an observable of it, and use that.");
        }

        return own.Definition.Substitute(symbol => Definition(((Parameter)symbol).Name, place));
    }

    private readonly record struct Sample(int Row, double X, double Y);
}

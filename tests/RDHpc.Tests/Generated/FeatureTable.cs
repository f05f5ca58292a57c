using RDHpc.Catalog;
using RDHpc.Models.Features;
using RDHpc.Solving;

namespace RDHpc.Tests.Generated;

/// <summary>Writes what some methods take, from their lists.</summary>
internal sealed class FeatureTable
{
    private readonly List<string> conditions = [];

    /// <param name="request">The names of the methods.</param>
    public static string Text(string request)
    {
        IMethod[] methods = [.. request.Split(' ').Select(name => MethodCatalog.Named(name))];
        var table = new FeatureTable();
        List<string[]> rows = [];
        foreach (Feature feature in ModelFeatures.All)
        {
            string[] cells = [.. methods.Select(method => table.Cell(method, feature))];
            if (cells.Any(cell => cell.Length > 0))
            {
                rows.Add([feature.Name, .. cells]);
            }
        }

        string notes = string.Concat(table.conditions.Select((condition, i) => $"{i + 1}. {condition}\n"));
        return Markdown.Table(["the model has", .. methods.Select(method => $"`{method.Name}`")], [.. rows])
            + "\n"
            + notes;
    }

    private string Cell(IMethod method, Feature feature)
    {
        if (method.Takes.FirstOrDefault(capability => capability.Feature == feature) is not { MendForLack: null } taken)
        {
            return "";
        }

        List<string> own = [.. taken.Restrictions.Select(restriction => $"Only {restriction.Phrase}.")];
        if (taken.ReadAs is not null)
        {
            own.Add($"It is read as {taken.ReadAs}.");
        }

        conditions.AddRange([.. own.Except(conditions)]);
        IEnumerable<int> numbers = own.Select(condition => conditions.IndexOf(condition) + 1).Order();
        return own.Count == 0 ? "yes" : $"if {string.Join(", ", numbers)}";
    }
}

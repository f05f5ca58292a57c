using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

/// <summary>The keys of [profiles.NAME].</summary>
internal static class ProfileKeys
{
    private const int MostBins = 1 << 20;

    public static Key<IReadOnlyList<int>> Along { get; } =
        new(
            "profiles.along",
            KeyRole.Common,
            KeyTypes.Choice([.. Coordinate.Names]).Select(name => name[0] - 'x').OneOrMany(),
            "The bins span this axis, or these axes, and average over the others."
        )
        {
            IsRequired = true,
            Example = "\"z\"",
        };

    public static Key<IReadOnlyList<int>> Bins { get; } =
        new(
            "profiles.bins",
            KeyRole.Common,
            KeyTypes.Whole(1, MostBins).OneOrMany(),
            "There are so many bins along each axis, or else as many as the domain has cells."
        );

    public static Key<double> From { get; } =
        new("profiles.from", KeyRole.Common, KeyTypes.Number, "The first sample is taken at this time.")
        {
            Default = 0,
        };

    public static Key<IReadOnlyList<Profile>> Profiles { get; } =
        new(
            "profiles",
            KeyRole.Tuning,
            CompoundKeyTypes.NamedTables("profile", [Along, Bins, From], Read),
            "Each table asks for time averages of an [electrolyte](electrolytes.md) in bins."
        );

    private static Profile Read(Section table)
    {
        IReadOnlyList<int> axes = table.Get(Along);
        if (axes.Count == 0 || axes.Max() >= table.Dimensions || !axes.SequenceEqual(axes.Distinct().Order()))
        {
            throw table
                .Require(Along)
                .Error("Name each axis once, in the order x, y, z, and only those that the domain has.");
        }

        long[] bins = table.Find(Bins)?.Value switch
        {
            null => [.. axes.Select(axis => table.Domain.Axes[axis].Cells)],
            [int forAll] => [.. axes.Select(_ => (long)forAll)],
            var listed => [.. listed.Select(count => (long)count)],
        };
        if (bins.Length != axes.Count || bins.Aggregate(1.0, (product, count) => product * count) > MostBins)
        {
            throw new InputException(
                table.LocationOf(Bins),
                $"Give one number of bins for each axis of the profile, and at most {MostBins:N0} bins in all."
            );
        }

        return new Profile(table.Name, axes, bins, table.Get(From), table);
    }
}

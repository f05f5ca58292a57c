using RDHpc.Expressions;
using RDHpc.Models.Reading;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [[events]].</summary>
internal static class EventKeys
{
    public static Key<Expr> When { get; } =
        new(
            "events.when",
            KeyRole.Common,
            KeyTypes.Expression(Uses.State),
            "The event happens when this condition on time, species and parameters turns true."
        )
        {
            IsRequired = true,
            Example = "\"t >= 10\"",
        };

    public static Key<IReadOnlyList<Change>> Set { get; } =
        new(
            "events.set",
            KeyRole.Common,
            new(new NamedEntriesShape(new ExpressionShape()), EventReader.ReadChanges),
            "These are the new values of species and parameters, all worked out before any is set. Counts are rounded as at the start."
        )
        {
            IsRequired = true,
            Example = "{ A = 100 }",
        };

    public static Key<bool> AtStart { get; } =
        new(
            "events.at_start",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `false`, a condition that already holds at t = 0 is ignored."
        )
        {
            Default = true,
        };

    public static Key<bool> Persistent { get; } =
        new(
            "events.persistent",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `false`, the event is dropped if an earlier one of the same moment has made its condition false."
        )
        {
            Default = true,
        };

    public static Key<bool> FreshValues { get; } =
        new(
            "events.fresh_values",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `true`, its values are worked out after the earlier events of the same moment, and not before."
        )
        {
            Default = false,
        };

    public static Key<IReadOnlyList<Event>> Events { get; } =
        new(
            "events",
            KeyRole.Common,
            CompoundKeyTypes.TableList([When, Set, AtStart, Persistent, FreshValues], EventReader.Read),
            "Each table is a [sudden change](gillespie.md#events) of species or parameters."
        );
}

using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>The keys of [[contacts]].</summary>
internal static class ContactKeys
{
    private const string TwoSurfaces = "two different surfaces";

    public static Key<(int First, int Second)> Between { get; } =
        new(
            "contacts.between",
            KeyRole.Common,
            SurfaceKeys.SurfaceName.Pair(TwoSurfaces).Where(pair => pair.First != pair.Second, TwoSurfaces),
            "The first surface is moved towards the second."
        )
        {
            IsRequired = true,
            Example = "[\"cell\", \"partner\"]",
        };

    public static Key<double> Gap { get; } =
        new(
            "contacts.gap",
            KeyRole.Common,
            KeyTypes.Positive,
            "It is moved until the shortest ray between the two has this length."
        )
        {
            IsRequired = true,
            Example = "0.015",
        };

    public static Key<Expr> Part { get; } =
        new(
            "contacts.part",
            KeyRole.Common,
            KeyTypes.FunctionOfPlace,
            "Only the balls where this condition holds are moved, and the gap is measured there."
        )
        {
            Default = 1,
        };

    public static Key<IReadOnlyList<Contact>> Contacts { get; } =
        new(
            "contacts",
            KeyRole.Equation,
            CompoundKeyTypes.TableList([Between, Gap, Part], Read),
            "Each table moves a [membrane](surfaces.md) to a given distance from another."
        );

    private static Contact Read(Section table)
    {
        (int first, int second) = table.Get(Between);
        return new Contact(first, second, table.Get(Gap), table.Get(Part), table);
    }
}

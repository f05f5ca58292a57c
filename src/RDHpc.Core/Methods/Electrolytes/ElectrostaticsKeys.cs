using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Methods.Electrolytes;

/// <summary>The keys of [electrostatics].</summary>
internal static class ElectrostaticsKeys
{
    public static Key<double> BjerrumLength { get; } =
        new(
            "electrostatics.bjerrum_length",
            KeyRole.Common,
            KeyTypes.NonNegative,
            "Two unit charges at this distance have the energy kT."
        )
        {
            Default = 1,
        };

    public static Key<double> Smearing { get; } =
        new(
            "electrostatics.smearing",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is the standard deviation of each Gaussian charge. The paper's δ is 1/(√2·smearing)."
        )
        {
            Default = 1,
        };

    public static Key<int> Order { get; } =
        new(
            "electrostatics.order",
            KeyRole.Common,
            KeyTypes.Whole(1, 3),
            "Particles meet the mesh through B-splines of this order."
        )
        {
            Default = 3,
        };

    public static Key<IReadOnlyList<Expr>> Field { get; } =
        new(
            "electrostatics.field",
            KeyRole.Common,
            KeyTypes.Vector(Uses.PlaceAndTime),
            "The applied field is three expressions of place and time. Without them there is none."
        );

    public static Key<double> SlabGap { get; } =
        new(
            "electrostatics.slab_gap",
            KeyRole.Common,
            KeyTypes.Number,
            "This empty space lies between a slit and its image, rounded up to whole cells. It is at least three smearings; by default 5, or five smearings if that is more."
        );

    public static IReadOnlyList<Key> All { get; } = [BjerrumLength, Smearing, Order, Field, SlabGap];

    public static Key<Electrostatics> Electrostatics { get; } =
        new(
            "electrostatics",
            KeyRole.Equation,
            CompoundKeyTypes.Table(All, Read),
            "This table describes the electric field of [ions in a fluid](electrolytes.md)."
        );

    private static Electrostatics Read(Section table)
    {
        double smearing = table.Get(Smearing);
        Given<double>? gap = table.Find(SlabGap);
        if (gap is not null && gap.Value < 3 * smearing)
        {
            throw gap.WrongKind("at least three times the smearing");
        }

        return new(
            table.Get(BjerrumLength),
            smearing,
            table.Get(Order),
            table.Get(Field),
            gap?.Value ?? 5 * Math.Max(smearing, 1),
            table
        );
    }
}

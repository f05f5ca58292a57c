using RDHpc.Expressions;
using RDHpc.Models.Files;

namespace RDHpc.Models.Reading;

/// <summary>Reads the keys of a species that say which fractional operator it has.</summary>
internal static class OperatorReader
{
    /// <summary>With sides, or with a derivative under a kernel, the diffusion is 1 unless it is given.</summary>
    public static bool ImpliesDiffusion(Setting table) =>
        table["sides"] is not null || (table["kernel_exponent"] is not null && table["order"] is not null);

    public static SpaceOperator Read(ModelScope scope, Setting table, Uses allowed)
    {
        OperatorKind kind = table["operator"]?.Choice<OperatorKind>() ?? OperatorKind.Spectral;
        Expr[] sides = table["sides"] is { } given ? Sides(scope, given, kind) : [1, 0];
        Setting known = table.Section("half_laplacian").Only("initial", "source");
        return new SpaceOperator(kind, sides[0], sides[1])
        {
            KernelExponent = table["kernel_exponent"] is { } exponent ? scope.Constant(exponent) : null,
            KernelWidth =
                table["kernel_width"] is not { } width ? null
                : kind != OperatorKind.CaputoFabrizio
                    ? throw width.Error(
                        "Only operator = \"caputo-fabrizio\" has a kernel_width. Give that, or remove it."
                    )
                : table["order"] is not null
                    ? throw width.Error("The order sets the kernel's width too. Keep one of order and kernel_width.")
                : scope.OneOrPerAxis(width),
            HalfLaplacian = (Formula(known["initial"]), Formula(known["source"])),
        };

        Expr? Formula(Setting? setting) =>
            setting is null ? null : scope.Expression(setting, Uses.PlaceAndTime | (allowed & Uses.Complex));
    }

    private static Expr[] Sides(ModelScope scope, Setting setting, OperatorKind kind)
    {
        if (kind is OperatorKind.Riesz or OperatorKind.LeftRight or OperatorKind.CaputoFabrizio)
        {
            throw setting.Error(
                "This operator has no sides to weigh. Remove them, or use operator = \"riemann-liouville\"."
            );
        }

        if (setting.Value is not Sequence { Items.Count: 2 })
        {
            throw setting.WrongKind("two weights, of the left and the right derivative, as in [1, 0.5]");
        }

        return
        [
            .. setting.OneOrMany.Select(side =>
                scope.NonNegative(side, "That is ill-posed. Correct the sign.", Uses.PlaceAndTime) is var weight
                && scope.FixedValue(weight) is { } number
                    ? number
                    : weight
            ),
        ];
    }
}

using RDHpc.Kernels;

namespace RDHpc.Domains.Grids;

/// <summary>A map that needs the structure of a grid, such as a convolution.</summary>
internal abstract record GridMap : FieldMap
{
    public sealed override Action<Field, Field> Bind(Subdomain subdomain) => Bind((GridBlock)subdomain);

    /// <inheritdoc cref="FieldMap.Bind"/>
    public abstract Action<Field, Field> Bind(GridBlock block);
}

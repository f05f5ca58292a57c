namespace RDHpc.Kernels;

/// <summary>The field that a port stands for at present. Steppers swap fields here in place of copying them.</summary>
internal sealed class Binding
{
    private Field? bound;

    public bool IsBound => bound is not null;

    public Field Field
    {
        get => bound ?? throw new InvalidOperationException("A kernel uses a port that is bound to no field.");
        set => bound = value;
    }

    public static void Swap(Binding a, Binding b) => (a.Field, b.Field) = (b.Field, a.Field);
}

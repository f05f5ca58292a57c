using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RDHpc.Domains.Grids;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Kernels.Cpu;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Transforms;

/// <summary>A box of several arrays in the host's memory.</summary>
/// <param name="Axis">The axis that runs fastest. Each line along it starts on a cache line.</param>
/// <param name="Parts">The doubles at a point: 1 for real values, 2 for complex ones, 4 on a particle mesh.</param>
internal readonly unsafe record struct Tile(Box Box, int Axis, int Parts, int Components, nint Data, Strides Strides)
{
    public const int CacheLine = 8;

    private const int Lookahead = 24;

    /// <summary>In doubles.</summary>
    public long LineLength => Box.Size[Axis] * Parts;

    /// <summary>All components with their padding, unless the tile is a field's.</summary>
    public Span<double> Memory => new((void*)Data, checked((int)(Strides.Component * Components)));

    /// <summary>The axes that run less fast than one.</summary>
    public static (int Middle, int Slowest) Others(int axis) => (axis == 0 ? 1 : 0, axis == 2 ? 1 : 2);

    public static Tile Of(GridBlock block, Field field)
    {
        Strides strides = block.Workspace.Layout.Shape.StridesOf(Dependence.Space);
        return new(
            block.Owned,
            0,
            1,
            field.Components,
            (nint)(((HostArray)field.Array).Data + strides.Origin),
            strides
        );
    }

    public static Tile Allocate(Workspace owner, Box box, int axis, int parts, int components)
    {
        // An odd number of cache lines spreads the points of a crossing line over all sets of the cache.
        long pitch = ((box.Size[axis] * parts + CacheLine - 1) / CacheLine | 1) * CacheLine;
        (int middle, int slowest) = Others(axis);
        Index3 steps = default(Index3).With(axis, parts).With(middle, pitch).With(slowest, pitch * box.Size[middle]);
        long length = box.IsEmpty ? 0 : steps[slowest] * box.Size[slowest];
        var memory = (HostArray)owner.Own(owner.Device.Allocate(Math.Max(length * components, 1)));
        return new(box, axis, parts, components, (nint)memory.Data, new(steps.X, steps.Y, steps.Z, 0, length, 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    public double* Component(int component) => (double*)Data + component * Strides.Component;

    public double* At(int component, Index3 point) => Component(component) + Strides.Of(point - Box.Start);

    public long Stride(int axis) => Strides.Of(default(Index3).With(axis, 1));

    public Tile Only(int component) => this with { Data = (nint)Component(component), Components = 1 };

    /// <summary>Copies the points that both tiles hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(in Tile other)
    {
        Box shared = Box.Intersect(other.Box);
        Index3 size = shared.Size;
        int second = other.Axis == Axis ? Others(Axis).Middle : other.Axis;
        int third = 3 - Axis - second;
        for (long plane = 0; !shared.IsEmpty && plane < size[third] * Components; plane++)
        {
            (long component, long depth) = Math.DivRem(plane, size[third]);
            Index3 corner = shared.Start.With(third, shared.Start[third] + depth);
            double* from = At((int)component, corner);
            double* to = other.At((int)component, corner);
            if (other.Axis == Axis)
            {
                for (long line = 0, bytes = size[Axis] * Parts * sizeof(double); line < size[second]; line++)
                {
                    Buffer.MemoryCopy(from + line * Stride(second), to + line * other.Stride(second), bytes, bytes);
                }
            }
            else if (Parts == 1)
            {
                TransposeBlock(from, Stride(second), to, other.Stride(Axis), size[second], size[Axis]);
            }
            else if (Parts == 2 && Avx.IsSupported && ((size[second] | size[Axis]) & 1) == 0)
            {
                TransposePairs(from, Stride(second), to, other.Stride(Axis), size[second], size[Axis]);
            }
            else
            {
                TransposeBlock(
                    (Vector128<double>*)from,
                    Stride(second) / 2,
                    (Vector128<double>*)to,
                    other.Stride(Axis) / 2,
                    size[second],
                    size[Axis]
                );
            }
        }
    }

    /// <summary>Adds at the points that both tiles hold. Both have one component, and run fastest along x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(in Tile other)
    {
        Box shared = Box.Intersect(other.Box);
        for (long z = 0, length = shared.Size.X * Parts; !shared.IsEmpty && z < shared.Size.Z; z++)
        {
            double* from = At(0, shared.Start) + z * Strides.Z;
            double* to = other.At(0, shared.Start) + z * other.Strides.Z;
            for (long rows = shared.Size.Y; rows > 0; rows--, from += Strides.Y, to += other.Strides.Y)
            {
                for (long i = 0; i < length; i++)
                {
                    to[i] += from[i];
                }
            }
        }
    }

    /// <summary><see cref="TransposeBlock"/> for complex values, two by two. Pitches are in doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransposePairs(double* from, long fromPitch, double* to, long toPitch, long rows, long columns)
    {
        bool isTall = rows > columns;
        long outer = isTall ? rows : columns;
        long inner = isTall ? columns : rows;
        long fromOuter = isTall ? 2 * fromPitch : 4;
        long fromInner = isTall ? 4 : 2 * fromPitch;
        long toOuter = isTall ? 4 : 2 * toPitch;
        long toInner = isTall ? 2 * toPitch : 4;
        long pitch = isTall ? fromPitch : toPitch;
        for (; outer > 0; outer -= 2, from += fromOuter, to += toOuter)
        {
            double* ahead = (isTall ? from : to) + Lookahead * pitch;
            double* source = from;
            double* target = to;
            Prefetch(ahead);
            Prefetch(ahead + CacheLine);
            Prefetch(ahead + pitch);
            Prefetch(ahead + pitch + CacheLine);
            for (long left = inner; left > 0; left -= 2, source += fromInner, target += toInner)
            {
                var first = Vector256.Load(source);
                var second = Vector256.Load(source + fromPitch);
                Avx.Permute2x128(first, second, 0x20).Store(target);
                Avx.Permute2x128(first, second, 0x31).Store(target + toPitch);
            }
        }
    }

    /// <summary>Transposes a matrix with one short side, along which the inner loop runs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransposeBlock<T>(T* from, long fromPitch, T* to, long toPitch, long rows, long columns)
        where T : unmanaged
    {
        if (rows > columns)
        {
            for (; rows > 0; rows--, from += fromPitch, to++)
            {
                Prefetch(from + Lookahead * fromPitch);
                Prefetch((double*)(from + Lookahead * fromPitch) + CacheLine);
                Copy(from, 1, to, toPitch, columns);
            }

            return;
        }

        for (; columns > 0; columns--, from++, to += toPitch)
        {
            Prefetch(to + Lookahead * toPitch);
            Prefetch((double*)(to + Lookahead * toPitch) + CacheLine);
            Copy(from, fromPitch, to, 1, rows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy<T>(T* from, long fromStep, T* to, long toStep, long count)
        where T : unmanaged
    {
        for (; count >= 4; count -= 4, from += 4 * fromStep, to += 4 * toStep)
        {
            T a = from[0];
            T b = from[fromStep];
            T c = from[2 * fromStep];
            T d = from[3 * fromStep];
            to[0] = a;
            to[toStep] = b;
            to[2 * toStep] = c;
            to[3 * toStep] = d;
        }

        for (; count > 0; count--, from += fromStep, to += toStep)
        {
            *to = *from;
        }
    }
}

using System.Runtime.CompilerServices;
using RDHpc.Expressions;
using RDHpc.Kernels;
using static RDHpc.Kernels.Lists;

namespace RDHpc.Domains.Particles;

/// <summary>
/// One rank's particles, and its ghosts of others', as a column for each property. No result depends on their order.
/// </summary>
internal sealed unsafe class ParticleStore
{
    private readonly Column spare;

    /// <param name="extras">Further properties that travel with a particle, with their numbers of components.</param>
    public ParticleStore(
        Lists lists,
        SimulationBox simulationBox,
        int species,
        params IEnumerable<(string Name, int Width)> extras
    )
    {
        Lists = lists;
        SimulationBox = simulationBox;
        Species = species;
        spare = lists.Add("spare");
        Extras =
        [
            .. extras.Select(extra =>
                (
                    extra.Name,
                    Enumerable.Range(0, extra.Width).Select(part => lists.Add($"{extra.Name} {part}")).ToArray()
                )
            ),
        ];
        Columns =
        [
            .. ((string[])["kind", "id", "x", "y", "z"]).Select(lists.Add),
            .. Extras.SelectMany(extra => extra.Columns),
        ];
        Kind = Columns[0];
        Id = Columns[1];
        X = Columns[2];
        Y = Columns[3];
        Z = Columns[4];
    }

    public Lists Lists { get; }

    public SimulationBox SimulationBox { get; }

    /// <summary>The number of species.</summary>
    public int Species { get; }

    /// <summary>The kind of a particle that is to be dropped.</summary>
    public int Deleted => 2 * Species;

    /// <summary>The species for this rank's own particles, and <see cref="Species"/> more for ghosts.</summary>
    public Column Kind { get; }

    public Column Id { get; }

    public Column X { get; }

    public Column Y { get; }

    public Column Z { get; }

    public (string Name, Column[] Columns)[] Extras { get; }

    /// <summary>The five above in that order, then the extras.</summary>
    public Column[] Columns { get; }

    /// <summary>Ghosts, and those that are deleted, included.</summary>
    public int Count { get; private set; }

    /// <summary>The id that the next new particle will get. All ranks agree on it.</summary>
    public long NextId { get; set; }

    public Expr IsOwn => Kind.Value < Species;

    public Column Along(int axis) => Columns[2 + axis];

    public Column[] Extra(string name) => Array.Find(Extras, extra => extra.Name == name).Columns;

    public Point PositionOf(int particle) => new(X[particle], Y[particle], Z[particle]);

    public void MoveTo(int particle, in Point position)
    {
        X[particle] = position.X;
        Y[particle] = position.Y;
        Z[particle] = position.Z;
    }

    public bool Owns(int particle) => Kind[particle] < Species;

    public int SpeciesOf(int particle)
    {
        int kind = (int)Kind[particle];
        return kind >= Species ? kind - Species : kind;
    }

    /// <summary>An expression of the model, at the particle.</summary>
    public Expr AtParticle(Expr expression) =>
        expression.Substitute(symbol =>
            symbol switch
            {
                Coordinate(var axis) => Along(axis).Value,
                ParticleVelocity(var axis) => Extra("velocity")[axis].Value,
                _ => null,
            }
        );

    /// <summary>For each particle, the value that its species has.</summary>
    public Expr BySpecies(Func<int, Expr> value) =>
        Enumerable
            .Range(0, Species - 1)
            .Aggregate(value(Species - 1), (others, species) =>
                Formulas.If(Formulas.Equal(Kind.Value, species), value(species), others)
            );

    /// <summary>New entries hold anything.</summary>
    public void Resize(int count)
    {
        foreach (Column column in Columns)
        {
            column.Reserve(count, kept: Math.Min(Count, count));
        }

        Count = count;
    }

    public void Add(int species, long id, in Point position)
    {
        int particle = Count;
        Resize(Count + 1);
        Kind[particle] = species;
        Id[particle] = id;
        X[particle] = position.X;
        Y[particle] = position.Y;
        Z[particle] = position.Z;
    }

    /// <param name="rows">For each particle, a value of each column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> rows)
    {
        int first = Count;
        Resize(Count + rows.Length / Columns.Length);
        for (int column = 0; column < Columns.Length; column++)
        {
            double* values = Columns[column].Data;
            for (int particle = first, i = column; particle < Count; particle++, i += Columns.Length)
            {
                values[particle] = rows[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyRow(int particle, Span<double> row)
    {
        for (int column = 0; column < Columns.Length; column++)
        {
            row[column] = Columns[column][particle];
        }
    }

    /// <summary>Drops the deleted particles. The last ones take their places.</summary>
    public void RemoveDeleted() => RemoveKindsFrom(Deleted);

    /// <summary>Drops the ghosts, and the deleted particles too.</summary>
    public void RemoveGhosts() => RemoveKindsFrom(Species);

    /// <summary>Keeps the listed particles, in that order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Permute(ReadOnlySpan<int> order)
    {
        foreach (Column column in Columns)
        {
            spare.Reserve(order.Length);
            double* from = column.Data;
            double* to = spare.Data;
            for (int particle = 0; particle < order.Length; particle++)
            {
                to[particle] = from[order[particle]];
            }

            Column.Swap(column, spare);
        }

        Count = order.Length;
    }

    /// <summary>This rank's own particles of each species.</summary>
    public long[] CountBySpecies()
    {
        long[] counts = new long[Deleted + 1];
        foreach (double kind in Kind.First(Count))
        {
            counts[(int)kind]++;
        }

        return counts[..Species];
    }

    private void RemoveKindsFrom(int kinds)
    {
        for (int particle = Count - 1; particle >= 0; particle--)
        {
            if (Kind[particle] >= kinds)
            {
                Count--;
                foreach (Column column in Columns)
                {
                    column[particle] = column[Count];
                }
            }
        }
    }
}

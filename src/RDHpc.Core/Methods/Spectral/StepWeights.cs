using System.Numerics;
using RDHpc.Kernels;
using RDHpc.Models;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Methods.Spectral;

/// <summary>The weights of a scheme at each of a rank's modes, for one length of step at a time.</summary>
internal sealed unsafe class StepWeights(Workspace owner, ModeBlock modes, IReadOnlyList<Species> species)
{
    private readonly Dictionary<(Weight Weight, bool IsRate, int Species, int Part), Tile> tables = [];

    /// <summary>NaN until the weights are filled.</summary>
    public double Length { get; set; } = double.NaN;

    /// <summary>What one weight of a spectrum adds to the sum of one species.</summary>
    public IEnumerable<Term> Terms(Weight weight, bool isRate, Tile? source, Species one)
    {
        bool isEven =
            one.Velocity.All(speed => speed.IsZero)
            && one.Boundaries.ElementAtOrDefault(2 * modes.Axis) is Periodic
            && one.Boundaries.Take(2 * modes.Axis).Any(wall => wall is Periodic);
        yield return new Term(source, one.Index, Table(0), IsEven: isEven);
        if (one.Cross is { } cross)
        {
            yield return new Term(source, cross.Partner.Species, Table(1));
        }
        else if (one.Velocity.Any(speed => !speed.IsZero))
        {
            yield return new Term(source, one.Index, Table(1), Turns: true);
        }

        Tile Table(int part)
        {
            if (!tables.TryGetValue((weight, isRate, one.Index, part), out Tile table))
            {
                table = (modes with { Parts = 1 }).Allocate(owner, 1);
                tables[(weight, isRate, one.Index, part)] = table;
            }

            return table;
        }
    }

    /// <summary>Rates are transformed without being normalised, so their weights take that over.</summary>
    public void Fill(double length, LinearSymbol[] symbols)
    {
        Length = length;
        Box starts = modes.Owned.IsEmpty ? default : modes.Owned.With(modes.Axis, 0, 1);
        var exponents = new Complex[modes.Whole[modes.Axis]];
        var aliased = new bool[exponents.Length];
        foreach (var ofSpecies in tables.GroupBy(table => table.Key.Species))
        {
            LinearSymbol symbol = symbols[ofSpecies.Key];
            int sign = species[ofSpecies.Key].Cross?.Partner.Species > ofSpecies.Key ? -1 : 1;
            for (long line = 0; line < starts.Count; line++)
            {
                Index3 start = starts.Point(line);
                for (int i = 0; i < exponents.Length; i++)
                {
                    Index3 place = start.With(modes.Axis, i);
                    exponents[i] = length * symbol.At(place);
                    aliased[i] = symbol.IsAliased(place);
                }

                foreach (((Weight weight, bool isRate, _, int part), Tile table) in ofSpecies)
                {
                    double* values = table.At(0, start);
                    double factor = isRate ? length / symbol.Normalisation : 1;
                    for (int i = 0; i < exponents.Length; i++)
                    {
                        Complex value =
                            double.IsNaN(exponents[i].Real) || (isRate && aliased[i]) ? 0 : weight.At(exponents[i]);
                        values[i] = factor * (part == 0 ? value.Real : sign * value.Imaginary);
                    }
                }
            }
        }
    }
}

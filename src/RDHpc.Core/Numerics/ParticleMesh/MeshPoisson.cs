using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RDHpc.Domains;
using RDHpc.Kernels;
using RDHpc.Numerics.Transforms;
using RDHpc.Parallel;

namespace RDHpc.Numerics.ParticleMesh;

/// <summary>
/// The field and potential of Gaussian charges: the mesh part of P3M, with the Green's function that is optimal for
/// differentiation by ik.
/// </summary>
internal sealed unsafe class MeshPoisson
{
    private const int Results = 4;
    private const int Aliases = 2;

    private readonly SplineMesh mesh;
    private readonly Tile values;
    private readonly Tile influence;
    private readonly GridTransform transform;
    private readonly LineFilter solve;

    // By axis and mode. The shortest wave has no sign, and so no derivative.
    private readonly double[][] derivatives;

    /// <summary>Collective.</summary>
    /// <param name="coupling">The energy of two unit charges at unit distance.</param>
    /// <param name="smearing">The standard deviation of each charge.</param>
    public MeshPoisson(Workspace owner, SplineMesh mesh, double coupling, double smearing)
    {
        this.mesh = mesh;
        solve = Solve;
        LineTransforms library = LineTransforms.Open(owner, mesh.Ranks);
        Library = library.Kind;
        values = Tile.Allocate(owner, mesh.Owned, 0, 1, Results);
        transform = new GridTransform(
            owner,
            mesh.Ranks,
            mesh.Split,
            [.. Enumerable.Range(0, 3).Select(Along)],
            values,
            values
        );
        derivatives =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis =>
                    Modes(axis).Select(mode => 2 * mode == mesh.Points[axis] ? 0 : Wavenumber(axis, mode)).ToArray()
                ),
        ];
        influence = Tile.Allocate(owner, transform.Modes.Owned, transform.Modes.Axis, 1, 1);

        // For each alias k + 2πm/h along an axis: that, the square of the spline's transform, and the charges' form.
        (double K, double Spline, double Form)[][][] aliases =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis =>
                    Modes(axis)
                        .Select(mode =>
                            (
                                from m in Enumerable.Range(-Aliases, 2 * Aliases + 1)
                                let k = Wavenumber(axis, mode) + 2 * Math.PI * m / mesh.Spacing[axis]
                                let half = k * mesh.Spacing[axis] / 2
                                select (
                                    k,
                                    half == 0 ? 1 : Math.Pow(Math.Sin(half) / half, 2 * mesh.Order),
                                    Math.Exp(-k * k * smearing * smearing)
                                )
                            ).ToArray()
                        )
                        .ToArray()
                ),
        ];
        double scale =
            4 * Math.PI * coupling / (mesh.Spacing.X * mesh.Spacing.Y * mesh.Spacing.Z * Box.OfSize(mesh.Points).Count);
        foreach (Index3 mode in transform.Modes.Owned.Points)
        {
            *influence.At(0, mode) =
                mode == default ? 0 : scale * Influence(aliases[0][mode.X], aliases[1][mode.Y], aliases[2][mode.Z]);
        }

        IEnumerable<int> Modes(int axis) => Enumerable.Range(0, (int)mesh.Points[axis]);

        // Only the charge goes forward, and all four results come back.
        AxisTransform Along(int axis)
        {
            AxisTransform one = AxisTransform.Padded(
                axis,
                library,
                (int)mesh.Points[axis],
                (int)mesh.Points[axis],
                isReal: axis == 0
            );
            return one with
            {
                Forward = [one.Forward[0], .. Enumerable.Repeat<LineTransform>((_, _) => { }, Results - 1)],
                Inverse = [.. Enumerable.Repeat(one.Inverse[0], Results)],
            };
        }
    }

    /// <summary>"fftw" or "managed".</summary>
    public string Library { get; }

    /// <summary>
    /// Collective. From the first part of the owned nodes, to the field's three parts and the potential.
    /// </summary>
    public void Run(in Tile charges, in Tile field)
    {
        Box rows = mesh.Owned.With(0, 0, 1);
        for (long row = 0; row < rows.Count && !mesh.Owned.IsEmpty; row++)
        {
            Index3 start = rows.Point(row);
            double* to = values.At(0, start);
            foreach (Vector256<double> node in SplineMesh.Row(charges, start.Y, start.Z))
            {
                *to = node[0];
                to++;
            }
        }

        transform.Filter(solve);
        long apart = values.Strides.Component;
        for (long row = 0; row < rows.Count && !mesh.Owned.IsEmpty; row++)
        {
            Index3 start = rows.Point(row);
            double* from = values.At(0, start);
            foreach (ref Vector256<double> node in SplineMesh.Row(field, start.Y, start.Z))
            {
                node = Vector256.Create(from[0], from[apart], from[2 * apart], from[3 * apart]);
                from++;
            }
        }
    }

    /// <summary>The optimal influence function of Hockney and Eastwood: Σ U²·(k·kₘ)·form/kₘ² over k²·(Σ U²)².</summary>
    private static double Influence(
        (double K, double Spline, double Form)[] xs,
        (double K, double Spline, double Form)[] ys,
        (double K, double Spline, double Form)[] zs
    )
    {
        var k = new Point(xs[Aliases].K, ys[Aliases].K, zs[Aliases].K);
        double sum = 0;
        double splines = 0;
        foreach (var z in zs)
        {
            foreach (var y in ys)
            {
                foreach (var x in xs)
                {
                    var alias = new Point(x.K, y.K, z.K);
                    double spline = x.Spline * y.Spline * z.Spline;
                    sum += spline * k.Dot(alias) * x.Form * y.Form * z.Form / alias.Dot(alias);
                    splines += spline;
                }
            }
        }

        return sum / (k.Dot(k) * splines * splines);
    }

    private double Wavenumber(int axis, long mode) =>
        2
        * Math.PI
        * (2 * mode <= mesh.Points[axis] ? mode : mode - mesh.Points[axis])
        / (mesh.Points[axis] * mesh.Spacing[axis]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(in Tile line, in Tile result)
    {
        Index3 start = line.Box.Start;
        double alongX = derivatives[0][start.X];
        double alongY = derivatives[1][start.Y];
        double[] alongZ = derivatives[2];
        double* green = influence.At(0, start);
        Complex* charge = (Complex*)line.Component(0);
        Complex* x = (Complex*)result.Component(0);
        Complex* y = (Complex*)result.Component(1);
        Complex* z = (Complex*)result.Component(2);
        Complex* potential = (Complex*)result.Component(3);
        for (int mode = 0; mode < alongZ.Length; mode++)
        {
            potential[mode] = green[mode] * charge[mode];
            var turned = new Complex(potential[mode].Imaginary, -potential[mode].Real);
            x[mode] = alongX * turned;
            y[mode] = alongY * turned;
            z[mode] = alongZ[mode] * turned;
        }
    }
}

using BenchmarkDotNet.Attributes;
using RDHpc.Expressions;
using RDHpc.Kernels;
using RDHpc.Parallel;

namespace RDHpc.Benchmarks;

/// <summary>A function in a compiled kernel, against a loop over the scalar math library.</summary>
[InProcess]
public class FunctionBenchmarks
{
    private const int Length = 2048;

    private static readonly Box Line = Box.OfSize(new Index3(Length, 1, 1));

    private readonly double[] arguments = [.. Enumerable.Range(1, Length).Select(i => 5.0 * i / Length)];
    private readonly double[] results = new double[Length];
    private Func<double, double> scalar = null!;
    private Kernel kernel = null!;

    [Params("exp", "log", "sin", "tanh")]
    public string Function { get; set; } = "";

    [GlobalSetup]
    public void Compile()
    {
        scalar = Function switch
        {
            "exp" => Math.Exp,
            "log" => Math.Log,
            "sin" => Math.Sin,
            _ => Math.Tanh,
        };
        var workspace = new Workspace(
            Devices.Open("cpu"),
            new Layout(Line, Line, new Shape(Line.Size, default)),
            new Scalars()
        );
        var values = new Port("values");
        workspace.Allocate(values, 2).Field.Write(0, Line, arguments);
        var formula = new Formula { Assignments = [new(values[1], Functions.ByName[Function].Apply([values[0]]))] };
        kernel = new Kernel(workspace, [new Piece(Line, formula)], Line);
    }

    [Benchmark(Baseline = true)]
    public void MathLibrary()
    {
        for (int i = 0; i < Length; i++)
        {
            results[i] = scalar(arguments[i]);
        }
    }

    [Benchmark]
    public void Compiled() => kernel.Run(Line, kernel.Uniforms);
}

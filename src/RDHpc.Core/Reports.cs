using RDHpc.Diagnostics;
using RDHpc.Runs;
using RDHpc.Runs.Studies;

namespace RDHpc;

/// <summary>
/// The reports of the rdhpc command, as the text that it prints. Every method throws
/// <see cref="SimulationException"/> for bad input. An <c>onRemark</c> hears each warning and note.
/// </summary>
public static class Reports
{
    /// <summary>The equations as understood, the step limit, the split and the memory, as by <c>rdhpc check</c>.</summary>
    /// <param name="ranks">The number of ranks to plan for; 0 takes as many cores as the size pays for.</param>
    /// <param name="kernelFolder">Gets the kernels as PTX or OpenCL C, for the device cuda or opencl.</param>
    public static string Check(
        Simulation simulation,
        int ranks = 0,
        string device = "cpu",
        string? kernelFolder = null,
        Action<string>? onRemark = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(ranks);
        RunOptions.RequireDevice(device);
        return SimulationException.Translate(() =>
            ModelCheck.Describe(new Job(simulation.File, new Remarks(onRemark)), ranks, device, kernelFolder)
        );
    }

    /// <summary>The constants that a particle model works out, as TOML, as by <c>rdhpc calibrate</c>.</summary>
    public static string Calibrate(Simulation simulation, Action<string>? onRemark = null) =>
        SimulationException.Translate(() => Calibration.ToToml(new Job(simulation.File, new Remarks(onRemark))));

    /// <summary>What this machine offers, and how to get what is missing, as by <c>rdhpc doctor</c>.</summary>
    public static string DescribeMachine() =>
        SimulationException.Translate(() => SummaryText.Of([.. MachineSurvey.Findings()]));

    /// <summary>The differences between two runs, as by <c>rdhpc compare</c>.</summary>
    /// <returns>
    /// The text; the largest difference, which is NaN if only one run has NaN somewhere; and whether both runs have the
    /// same fields, observables and times.
    /// </returns>
    public static (string Text, double LargestDifference, bool IsComplete) Compare(
        RunResults first,
        RunResults second
    ) =>
        SimulationException.Translate(() =>
        {
            var comparison = new Comparison(first.Run, second.Run);
            return (comparison.Describe(), comparison.Largest, !comparison.Unmatched.Any());
        });

    /// <summary>Sums up a curve of a run's observables in a few numbers, as by <c>rdhpc fit</c>.</summary>
    /// <param name="y">An expression of the run's columns and parameters.</param>
    /// <param name="x">What it is set against.</param>
    /// <param name="from">Leaves out rows before this time.</param>
    /// <param name="to">Leaves out rows after this time.</param>
    public static string Fit(
        RunResults run,
        FitKind kind,
        string y,
        string x = "t",
        double from = 0,
        double to = double.MaxValue,
        Action<string>? onRemark = null
    ) =>
        SimulationException.Translate(() =>
            CurveFit.Of(kind).Over(new Curves(run.Run, from, to), y, x, new Remarks(onRemark)).ToString()
        );

    /// <summary>The rates that a lattice gas showed, as by <c>rdhpc fit --rates</c>.</summary>
    /// <param name="modelPath">A new file, which gets the deterministic model with those rates.</param>
    /// <param name="raw">Gives rates per Monte Carlo step, and not rescaled.</param>
    public static string MeasureRates(
        RunResults run,
        string modelPath,
        bool raw = false,
        double from = 0,
        double to = double.MaxValue
    ) =>
        SimulationException.Translate(() =>
        {
            var rates = new MeasuredRates(new Curves(run.Run, from, to), raw);
            rates.WriteModel(modelPath);
            return rates.Tabulate().ToString();
        });

    /// <summary>Runs a model on ever finer grids or steps, as by <c>rdhpc converge</c>.</summary>
    /// <param name="refine">By default the grid, and the step if the model gives one.</param>
    /// <param name="levels">The number of runs.</param>
    /// <param name="stepFactor">Divides the step at each level; by default 2, or 4 if a grid with diffusion is halved too.</param>
    /// <param name="againstExact">By default true if the model has an exact solution and the grid's error falls too.</param>
    /// <returns>On the first rank, the summary of a finished study is its table of errors and orders.</returns>
    public static RunOutcome Converge(
        Simulation simulation,
        RunOptions options,
        Refinement? refine = null,
        int levels = 4,
        int? stepFactor = null,
        bool? againstExact = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(levels, 2);
        ArgumentOutOfRangeException.ThrowIfLessThan(stepFactor ?? 2, 2, nameof(stepFactor));
        return simulation.OnRanks(options, (file, ranks, shared) =>
        {
            var study = new Convergence(new Job(file, new Remarks()).Model, refine, levels, stepFactor, againstExact);
            return study.Run(ranks, shared);
        });
    }

    /// <summary>Speed-up and efficiency on several numbers of ranks, as by <c>rdhpc scale</c>.</summary>
    /// <param name="folder">Holds a run for each number of ranks, and gets scaling.csv.</param>
    /// <param name="run">
    /// Must carry out a run that the folder lacks, afresh. It is given the number of ranks, the run's folder, and the
    /// keys to set as KEY=VALUE.
    /// </param>
    /// <param name="weak">Enlarges the problem with the ranks.</param>
    /// <param name="overwrite">Repeats the runs that the folder already holds.</param>
    public static string Scale(
        Simulation simulation,
        string folder,
        IEnumerable<int> ranks,
        Action<int, string, IReadOnlyList<string>> run,
        bool weak = false,
        bool overwrite = false
    )
    {
        int[] counts = [.. ranks.Distinct().Order()];
        ArgumentOutOfRangeException.ThrowIfLessThan(counts.FirstOrDefault(), 1, nameof(ranks));
        return SimulationException.Translate(() =>
            new Scaling(new Job(simulation.File, new Remarks()).Model, counts, weak, folder)
                .Run(run, overwrite)
                .ToString()
        );
    }
}

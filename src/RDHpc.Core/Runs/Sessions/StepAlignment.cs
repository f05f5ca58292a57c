using RDHpc.Diagnostics;
using RDHpc.Models;
using RDHpc.Parallel.Transports;

namespace RDHpc.Runs.Sessions;

/// <summary>
/// Decides whether a run of fixed steps may stop at a time. Between two steps it must shorten one, which would make
/// a scheme that needs steps of one length wrong.
/// </summary>
internal sealed class StepAlignment(Model model)
{
    private const double WholeStepTolerance = 1e-9;

    private bool? canShortenSteps;

    public bool Allows(double time, double step)
    {
        double steps = time / step;
        if (model.Time.Mesh is not null || Math.Abs(steps - Math.Round(steps)) <= WholeStepTolerance * steps)
        {
            return true;
        }

        canShortenSteps ??= ThreadRanks.Alone(() => AcceptsEndBetweenSteps(step));
        return canShortenSteps.Value;
    }

    /// <summary>Each method already judges the times of a model file, so it is asked about one that ends mid-step.</summary>
    private bool AcceptsEndBetweenSteps(double step)
    {
        double end = (Math.Ceiling(model.Time.End / step) + 0.5) * step;
        try
        {
            Preview.Limits(new Job(model.File.With($"time.step={step:R}", $"time.end={end:R}"), new Remarks()));
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}

using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Models.Keys;
using RDHpc.Solving;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>Chooses a step that suits the reactions and the forces, or checks the given one.</summary>
internal sealed class TimeStepSelector(
    BrownianPlan plan,
    Scalars scalars,
    ReactionCalibration calibration,
    Remarks remarks
)
{
    // Rate times step: what is aimed at, and what gets a warning.
    private const double Fine = 0.02;
    private const double Coarse = 0.25;

    // Pairs seldom come to where their energy is more than this many kT above its least.
    private const double Accessible = 5;
    private const int Samples = 512;

    private Model Model => plan.Model;

    private IEnumerable<ParticleReaction> Pairs => plan.Reactions.Where(reaction => reaction.Order == 2);

    public double Choose(IReadOnlyList<Realisation> cases)
    {
        double interval = Model.Output.ObserveEvery ?? Model.Output.Every ?? (Model.Time.End > 0 ? Model.Time.End : 1);
        double step = Model.Time.Step ?? interval / Math.Ceiling(interval / cases.Min(LongestStep) * (1 - 1e-12));
        if (plan.Scheme == ReactionScheme.LambdaRho && Pairs.Any())
        {
            (Model with { Time = Model.Time with { Step = step } }).RequireWholeSteps(
                "lambda-rho is calibrated for steps of one length"
            );
        }

        foreach (Realisation realisation in cases)
        {
            Model.SetParameters(scalars, realisation);
            CheckReactions(step);
            CheckForces(step);
        }

        return step;
    }

    private double LongestStep(Realisation realisation)
    {
        Model.SetParameters(scalars, realisation);
        IEnumerable<double> rates =
            plan.Scheme == ReactionScheme.LambdaRho
                ? []
                : calibration.Parameters(step: 0).Select(microscopic => microscopic.Rate);
        double fastest = rates
            .Concat(plan.Reactions.Select(FirstOrderRate))
            .Concat(Model.Potentials.Select(potential => Stiffness(potential) / 2))
            .DefaultIfEmpty()
            .Max();
        return Pairs.Select(EncounterStep).Append(Fine / fastest).Append(Model.NaturalStep).Min();
    }

    /// <summary>
    /// A step no longer than the radius resolves an encounter. lambda-rho needs that only for rebinding, and otherwise
    /// just one in which the radius can give the rate.
    /// </summary>
    private double EncounterStep(ParticleReaction pair)
    {
        double radius = pair.FindShared(ParticleKeys.Radius)?.Value ?? double.PositiveInfinity;
        double resolving = radius * radius / (2 * Diffusion(pair));
        if (plan.Scheme != ReactionScheme.LambdaRho || calibration.PairRate(pair) is not { } rate)
        {
            return resolving;
        }

        double reachable = Math.Pow(radius, 3) / rate;
        return pair.FindShared(BrownianKeys.Rebinding) is null ? reachable : Math.Min(reachable, resolving);
    }

    private double Diffusion(ParticleReaction pair) =>
        calibration.Diffusion(pair.Reactants[0]) + calibration.Diffusion(pair.Reactants[1]);

    private double FirstOrderRate(ParticleReaction reaction) =>
        reaction.Order == 1 && !reaction.SpontaneousRate.DependsOn(~Dependence.Parameters)
            ? scalars.Evaluate(reaction.SpontaneousRate)
            : 0;

    private void CheckReactions(double step)
    {
        foreach (
            (ParticleReaction reaction, MicroscopicParameters microscopic) in plan.Reactions.Zip(
                calibration.Parameters(step)
            )
        )
        {
            bool isCalibrated =
                reaction is { Order: 2, IntrinsicRate: null } && plan.Scheme != ReactionScheme.LambdaRho;
            bool isReplenished =
                reaction.Order == 1 && plan.Reactions.Any(other => other.Products.Contains(reaction.Reactants[0]));
            double rate = 0;
            if (isCalibrated)
            {
                rate = microscopic.Rate;
            }
            else if (isReplenished)
            {
                rate = FirstOrderRate(reaction);
            }

            string mend =
                $"Give a time.step of at most {Wording.Number(0.1 / rate, 2)}{(isCalibrated ? ", or a larger radius" : "")}.";
            if (isCalibrated && rate * step > 1)
            {
                throw new InputException(
                    reaction.Location,
                    $"This rate cannot be reached: a pair within the radius would have to react {Wording.Number(rate * step, 3)} times in a step. {mend}"
                );
            }

            if (rate * step > Coarse)
            {
                remarks.Warn(
                    $"fast {reaction.Name}",
                    $"{reaction.Location}: This reaction is due every {Wording.Number(1 / (rate * step), 2)} steps, so its counts will be off by some {50 * Math.Min(rate * step, 2):F0} %. {mend}"
                );
            }

            if (isCalibrated && reaction.Reverse is null && plan.SimulationBox.Dimensions == 3)
            {
                WarnOfDepletion(reaction, microscopic);
            }
        }
    }

    /// <summary>
    /// Doi's model gives k = 4πDρ·(1 − tanh β/β), which is λ times the ball's volume only for a small β.
    /// </summary>
    private void WarnOfDepletion(ParticleReaction reaction, MicroscopicParameters microscopic)
    {
        double beta = microscopic.Radius * Math.Sqrt(microscopic.Rate / Diffusion(reaction));
        double loss = 1 - Rebinding.ContinuousRate(beta) / (4 * Math.PI * beta * beta / 3);
        if (loss > 0.05)
        {
            remarks.Warn(
                $"depletion {reaction.Name}",
                $"{reaction.Location}: Partners must first diffuse into the radius, which takes about {100 * loss:F0} % from this rate. Give a larger radius, or set solver.scheme = \"lambda-rho\", which allows for that."
            );
        }
    }

    private void CheckForces(double step)
    {
        foreach (Potential potential in Model.Potentials)
        {
            double stiffness = Stiffness(potential);
            string message =
                $"The step is too long for the forces between {potential.First} and {potential.Second}, which relax in {Wording.Number(1 / stiffness, 3)}. "
                + $"Give a time.step of at most {Wording.Number(0.1 / stiffness, 2)}, or a softer potential.";
            if (stiffness * step > 2 && !Model.Solver.AllowUnstable)
            {
                throw new InputException(Model.StepLocation(), message);
            }

            if (stiffness * step > Coarse)
            {
                remarks.Warn("stiff", $"{Model.StepLocation()}: {message}");
            }
        }
    }

    /// <summary>
    /// (D₁ + D₂)·U″/kT, at its largest where the pair is found. Euler's step is stable below 2 over it.
    /// </summary>
    private double Stiffness(Potential potential)
    {
        Expr energy =
            potential.Energy.Substitute(symbol => symbol == Distance.R ? new Slot(0) : (Expr?)null)
            / Model.Solver.Temperature;
        var routine = new ScalarRoutine([energy, energy.Partial(new Slot(0)).Partial(new Slot(0))], scalars);
        routine.Refresh();
        double[][] samples =
        [
            .. Enumerable
                .Range(1, Samples)
                .Select(i => routine.Run([potential.Cutoff * (i - 1e-9) / Samples]).ToArray()),
        ];
        int wrong = Array.FindLastIndex(samples, sample => double.IsNaN(sample[0]));
        if (wrong >= 0)
        {
            throw new InputException(
                potential.Section.LocationOf(PotentialKeys.Energy),
                $"This is NaN at r = {Wording.Number(potential.Cutoff * (wrong + 1) / Samples, 3)}. Give it a value at all distances below the cutoff."
            );
        }

        if (Math.Abs(samples[^1][0]) > 0.02)
        {
            remarks.Warn(
                $"jump {potential.Section.Location}",
                $"{potential.Section.LocationOf(PotentialKeys.Energy)}: This energy jumps by {Wording.Number(samples[^1][0], 3)} kT at the cutoff, which no force feels. Subtract its value there."
            );
        }

        double minimum = Math.Min(samples.Min(sample => sample[0]), 0);
        return (calibration.Diffusion(potential.First.Species) + calibration.Diffusion(potential.Second.Species))
            * samples.Where(sample => sample[0] < minimum + Accessible).Select(sample => sample[1]).Append(0).Max();
    }
}

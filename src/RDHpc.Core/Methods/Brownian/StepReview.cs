using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Kernels.Cpu;
using RDHpc.Models;
using RDHpc.Solving;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>Chooses a step that suits the reactions and the forces, or checks the given one.</summary>
internal sealed class StepReview(BrownianPlan plan, Scalars scalars, Kinetics kinetics, Remarks remarks)
{
    // Rate times step: what is aimed at, and what gets a warning.
    private const double Fine = 0.02;
    private const double Coarse = 0.25;

    // Pairs seldom come to where their energy is more than this many kT above its least.
    private const double Accessible = 5;
    private const int Samples = 512;

    private Model Model => plan.Model;

    private IEnumerable<Pathway> Pairs => plan.Pathways.Where(pathway => pathway.Order == 2);

    public double Choose(IReadOnlyList<Realisation> cases)
    {
        double interval = Model.Output.ObserveEvery ?? Model.Output.Every ?? (Model.Time.End > 0 ? Model.Time.End : 1);
        double step = Model.Time.Step ?? interval / Math.Ceiling(interval / cases.Min(Longest) * (1 - 1e-12));
        if (plan.Scheme == Scheme.LambdaRho && Pairs.Any())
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

    private double Longest(Realisation realisation)
    {
        Model.SetParameters(scalars, realisation);
        IEnumerable<double> rates =
            plan.Scheme == Scheme.LambdaRho ? [] : kinetics.Mechanisms(step: 0).Select(mechanism => mechanism.Rate);
        double fastest = rates
            .Concat(plan.Pathways.Select(FirstOrderRate))
            .Concat(Model.Potentials.Select(potential => Stiffness(potential) / 2))
            .DefaultIfEmpty()
            .Max();
        return Pairs.Select(Encounter).Append(Fine / fastest).Append(Model.NaturalStep).Min();
    }

    /// <summary>
    /// A step no longer than the radius resolves an encounter. lambda-rho needs that only for rebinding, and otherwise
    /// just one in which the radius can give the rate.
    /// </summary>
    private double Encounter(Pathway pair)
    {
        double radius = plan.Number(pair, "radius") ?? double.PositiveInfinity;
        double resolving = radius * radius / (2 * Diffusion(pair));
        return plan.Scheme == Scheme.LambdaRho && kinetics.PairRate(pair) is { } rate
            ? Math.Min(
                Math.Pow(radius, 3) / rate,
                plan.Key(pair, "rebinding") is null ? double.PositiveInfinity : resolving
            )
            : resolving;
    }

    private double Diffusion(Pathway pair) =>
        kinetics.Diffusion(pair.Reactants[0]) + kinetics.Diffusion(pair.Reactants[1]);

    private double FirstOrderRate(Pathway pathway) =>
        pathway.Order == 1 && !pathway.OwnRate.DependsOn(~Dependence.Parameters)
            ? scalars.Evaluate(pathway.OwnRate)
            : 0;

    private void CheckReactions(double step)
    {
        foreach ((Pathway pathway, Mechanism mechanism) in plan.Pathways.Zip(kinetics.Mechanisms(step)))
        {
            bool isCalibrated = pathway is { Order: 2, IntrinsicRate: null } && plan.Scheme != Scheme.LambdaRho;
            bool isReplenished =
                pathway.Order == 1 && plan.Pathways.Any(other => other.Products.Contains(pathway.Reactants[0]));
            double rate =
                isCalibrated ? mechanism.Rate
                : isReplenished ? FirstOrderRate(pathway)
                : 0;
            string mend =
                $"Give a time.step of at most {Wording.Number(0.1 / rate, 2)}{(isCalibrated ? ", or a larger radius" : "")}.";
            if (isCalibrated && rate * step > 1)
            {
                throw new InputException(
                    pathway.Location,
                    $"This rate cannot be reached: a pair within the radius would have to react {Wording.Number(rate * step, 3)} times in a step. {mend}"
                );
            }

            if (rate * step > Coarse)
            {
                remarks.Warn(
                    $"fast {pathway.Name}",
                    $"{pathway.Location}: This reaction is due every {Wording.Number(1 / (rate * step), 2)} steps, so its counts will be off by some {50 * Math.Min(rate * step, 2):F0} %. {mend}"
                );
            }

            double beta = mechanism.Radius * Math.Sqrt(rate / (isCalibrated ? Diffusion(pathway) : 1));
            if (
                isCalibrated
                && pathway.Reverse is null
                && plan.Space.Dimensions == 3
                && 1 - Rebinding.ContinuousRate(beta) / (4 * Math.PI * beta * beta / 3) is > 0.05 and var loss
            )
            {
                remarks.Warn(
                    $"depletion {pathway.Name}",
                    $"{pathway.Location}: Partners must first diffuse into the radius, which takes about {100 * loss:F0} % from this rate. Give a larger radius, or set solver.scheme = \"lambda-rho\", which allows for that."
                );
            }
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
        if (Array.FindLastIndex(samples, sample => double.IsNaN(sample[0])) is >= 0 and var wrong)
        {
            throw potential.Settings["energy"]!.Error(
                $"This is NaN at r = {Wording.Number(potential.Cutoff * (wrong + 1) / Samples, 3)}. Give it a value at all distances below the cutoff."
            );
        }

        if (Math.Abs(samples[^1][0]) > 0.02)
        {
            remarks.Warn(
                $"jump {potential.Settings.Location}",
                $"{potential.Settings["energy"]!.Location}: This energy jumps by {Wording.Number(samples[^1][0], 3)} kT at the cutoff, which no force feels. Subtract its value there."
            );
        }

        double least = Math.Min(samples.Min(sample => sample[0]), 0);
        return (kinetics.Diffusion(potential.First.Species) + kinetics.Diffusion(potential.Second.Species))
            * samples.Where(sample => sample[0] < least + Accessible).Select(sample => sample[1]).Append(0).Max();
    }
}

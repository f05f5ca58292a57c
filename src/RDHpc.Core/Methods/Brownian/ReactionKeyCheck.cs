using RDHpc.Diagnostics;
using RDHpc.Models.Keys;
using RDHpc.Solving.Particles;

namespace RDHpc.Methods.Brownian;

/// <summary>
/// Checks that the microscopic keys of one reaction are enough for the scheme, and do not contradict.
/// </summary>
internal sealed class ReactionKeyCheck(BrownianPlan plan, ParticleReaction reaction, Remarks remarks)
{
    private bool IsLambdaRho => plan.Scheme == ReactionScheme.LambdaRho;

    public void Run()
    {
        bool isReversible = reaction.Reverse is not null;
        bool binds = reaction.Order == 2 || (isReversible && reaction.Products.Length == 2);
        bool parts = isReversible ? binds && IsLambdaRho : reaction.Products.Length >= 2;
        RequireMinimumImage(ParticleKeys.Radius, "The radius");
        RequireMinimumImage(BrownianKeys.UnbindingRadius, "The unbinding radius");
        Review(ParticleKeys.Radius, isUsed: binds || (parts && !Has(BrownianKeys.UnbindingRadius)));
        Review(BrownianKeys.UnbindingRadius, isUsed: parts);
        Review(BrownianKeys.Rebinding, isUsed: parts && isReversible);
        Review(ReactionKeys.Probability, isUsed: binds && IsLambdaRho);
        RefuseRedundantKeys();
        if (reaction.Order == 2 && !IsLambdaRho)
        {
            RequireRadiusAndRate();
        }

        if (reaction is { Order: < 2, Rate: not null, IntrinsicRate: not null })
        {
            remarks.Note(
                $"{reaction.Location}: Without a partner the rate is the microscopic one too, so the intrinsic rate beside it has no effect."
            );
        }
    }

    private bool Has(Key<double> key) => reaction.FindShared(key) is not null;

    private void RequireMinimumImage(Key<double> key, string name)
    {
        if (reaction.FindOwn(key) is { } given)
        {
            plan.SimulationBox.RequireMinimumImage(given.Value, name, given.Location);
        }
    }

    private void Review(Key<double> key, bool isUsed)
    {
        if (reaction.FindOwn(key) is not { } given)
        {
            return;
        }

        double value = given.Value;
        if (
            reaction.Reverse is { } reverse
            && plan.Reactions[reverse].FindOwn(key) is { } other
            && other.Value != value
        )
        {
            throw given.Error($"The reverse reaction has another {key.Name}. Give them one.");
        }

        if (!isUsed)
        {
            remarks.NoteUnused($"this reaction with the scheme {Wording.Kebab(plan.Scheme)}", given);
        }
    }

    private void RefuseRedundantKeys()
    {
        if (Has(BrownianKeys.UnbindingRadius) && reaction.FindShared(BrownianKeys.Rebinding) is { } rebinding)
        {
            throw rebinding.Error("rebinding follows from unbinding_radius. Keep one of them.");
        }

        if (
            reaction is { Order: 2, IntrinsicRate: not null }
            && reaction.FindShared(ReactionKeys.Probability) is { } probability
        )
        {
            throw probability.Error("probability follows from intrinsic_rate. Keep one of them.");
        }
    }

    private void RequireRadiusAndRate()
    {
        if (!Has(ParticleKeys.Radius))
        {
            throw Missing("a radius");
        }

        if (reaction.Rate is null && reaction.IntrinsicRate is null)
        {
            throw Missing("a rate or an intrinsic_rate");
        }

        InputException Missing(string what) =>
            new(
                reaction.Location,
                $"With the scheme {Wording.Kebab(plan.Scheme)}, two particles that meet need {what}. Add one."
            );
    }
}

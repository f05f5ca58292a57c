using RDHpc.Expressions;
using static RDHpc.Expressions.Formulas;

namespace RDHpc.Models.Kinetics;

/// <summary>How fast a reaction runs in one direction, for concentrations and for whole molecules.</summary>
internal abstract record RateLaw
{
    /// <summary>The deterministic rate: firings per volume and time.</summary>
    public abstract Expr Rate(Stoichiometry stoichiometry);

    /// <summary>The stochastic rate: firings per time in one volume. It is 0 where molecules are lacking.</summary>
    public abstract Expr Propensity(Stoichiometry stoichiometry, ReactionVolume volume);

    /// <summary>Makes a propensity 0 wherever a firing would leave a negative count.</summary>
    protected static Expr WherePossible(Expr propensity, Stoichiometry stoichiometry, ReactionVolume volume)
    {
        if (volume.IsContinuous)
        {
            return propensity;
        }

        IEnumerable<Concentration> consumed = stoichiometry
            .Reactants.Select(reactant => reactant.Species)
            .Where(species => stoichiometry.NetChange(species) < 0)
            .OrderBy(species => species.Species);
        Expr isLacking = Any(consumed.Select(species => volume.Count(species) < -stoichiometry.NetChange(species)));
        return If(isLacking, 0, propensity);
    }
}

/// <summary>The law of mass action: k·Π cᵢ^νᵢ, where νᵢ is the coefficient of a reactant.</summary>
/// <param name="RateConstant">k. It is 0 if the model gives only a microscopic constant.</param>
internal sealed record MassAction(Expr RateConstant) : RateLaw
{
    public override Expr Rate(Stoichiometry stoichiometry)
    {
        Expr rate = RateConstant;
        foreach (Participant reactant in stoichiometry.Reactants)
        {
            rate *= Power(reactant.Species, reactant.Count);
        }

        return rate;
    }

    /// <summary>k·Ω^(1 − order)·Π nᵢ(nᵢ − 1)…(nᵢ − νᵢ + 1), which tends to Ω times the rate as Ω grows.</summary>
    public override Expr Propensity(Stoichiometry stoichiometry, ReactionVolume volume)
    {
        Expr propensity = volume.Translate(RateConstant) * Power(volume.Size, 1 - stoichiometry.Order);
        foreach (Participant reactant in stoichiometry.Reactants)
        {
            for (int taken = 0; taken < reactant.Count; taken++)
            {
                propensity *= volume.Count(reactant.Species) - (volume.IsContinuous ? 0 : taken);
            }
        }

        return propensity;
    }
}

/// <summary>Any expression for the rate, such as that of Michaelis and Menten. Its propensity is Ω times it.</summary>
internal sealed record GeneralRateLaw(Expr Expression) : RateLaw
{
    public override Expr Rate(Stoichiometry stoichiometry) => Expression;

    public override Expr Propensity(Stoichiometry stoichiometry, ReactionVolume volume) =>
        WherePossible(volume.Size * volume.Translate(Expression), stoichiometry, volume);
}

/// <summary>
/// One direction of a process of which only the net rate r is known: max(r, 0) forwards, and max(−r, 0) backwards.
/// </summary>
internal sealed record NetRateLaw(Expr NetRate, bool IsForward) : RateLaw
{
    public override Expr Rate(Stoichiometry stoichiometry) => PartOf(NetRate);

    public override Expr Propensity(Stoichiometry stoichiometry, ReactionVolume volume) =>
        WherePossible(PartOf(volume.Size * volume.Translate(NetRate)), stoichiometry, volume);

    private Expr PartOf(Expr net) => Max(IsForward ? net : -net, 0);
}

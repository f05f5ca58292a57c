using RDHpc.Diagnostics;
using RDHpc.Expressions;

namespace RDHpc.Models.Kinetics;

/// <summary>One direction of a reaction of the model, or one process that stands for a source term.</summary>
internal sealed record OneWayReaction
{
    /// <summary>For columns, such as "binding", "binding_reverse" or "A_death".</summary>
    public required string Name { get; init; }

    /// <summary>For messages, such as "the reaction A -> B".</summary>
    public required string Description { get; init; }

    /// <summary>Where its rate is given.</summary>
    public required Location Location { get; init; }

    public required Stoichiometry Stoichiometry { get; init; }

    public required RateLaw RateLaw { get; init; }

    /// <summary>The reaction as the model writes it. Null for a source term.</summary>
    public Reaction? Declaration { get; init; }

    /// <summary>True for the direction from right to left of an equation with &lt;-&gt;.</summary>
    public bool IsBackward { get; init; }

    /// <summary>The mass-action constant. Null for any other rate law, or if only a microscopic one is given.</summary>
    public Expr? RateConstant =>
        RateLaw is MassAction law && Declaration?.GivesRate(IsBackward) != false ? law.RateConstant : null;

    /// <summary>The microscopic rate of molecules that are in contact, if the model gives one.</summary>
    public Expr? IntrinsicRate => IsBackward ? Declaration?.IntrinsicReverseRate : Declaration?.IntrinsicRate;

    /// <summary>Firings per volume and time, as an expression of the concentrations.</summary>
    public Expr Rate => RateLaw.Rate(Stoichiometry);
}

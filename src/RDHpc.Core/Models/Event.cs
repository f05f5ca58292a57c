using RDHpc.Diagnostics;
using RDHpc.Expressions;
using RDHpc.Models.Keys;

namespace RDHpc.Models;

/// <summary>Sets species or parameters at the moment that a condition turns true.</summary>
/// <param name="AtStart">It also happens if the condition holds at t = 0.</param>
/// <param name="IsPersistent">It still happens if another event of the same moment has undone its condition.</param>
/// <param name="TakesFreshValues">Its values see the events of the same moment that came before it.</param>
internal sealed record Event(
    Expr Condition,
    IReadOnlyList<Change> Changes,
    bool AtStart,
    bool IsPersistent,
    bool TakesFreshValues,
    Section Section
);

/// <param name="Target">A <see cref="Concentration"/> or a <see cref="Parameter"/>.</param>
internal sealed record Change(Symbol Target, Expr Value, Location Location);

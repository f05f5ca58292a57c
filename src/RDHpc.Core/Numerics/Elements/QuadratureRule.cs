using RDHpc.Domains;

namespace RDHpc.Numerics.Elements;

/// <summary>Places in a unit cell, with weights.</summary>
/// <param name="Outward">On a face: the slope of the sum of its vertices' shares.</param>
internal sealed record QuadratureRule(Point[] Places, double[] Weights, Point Outward = default);

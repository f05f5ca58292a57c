namespace RDHpc.Numerics.Transforms;

/// <summary>
/// Yₖ = 2 Σ wⱼ Xⱼ cos or sin(π(j + a)(k + b)/n), for j and k below <paramref name="Count"/>. The weight w is ½ where
/// j + a is 0 or n, and otherwise 1. This covers all eight discrete cosine and sine transforms.
/// </summary>
internal sealed record TrigonometricTransform(bool IsSine, double A, double B, int N, int Count);

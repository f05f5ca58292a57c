using RDHpc.Kernels;

namespace RDHpc.Domains.Particles;

/// <summary>Draws the starting positions of the particles of one species.</summary>
internal interface IPositionSampler
{
    /// <summary>
    /// Takes in the present values of the parameters, and gives the amount: 0 if there is next to none.
    /// </summary>
    double Measure();

    /// <summary>One trial of rejection sampling. False if it is rejected.</summary>
    bool TryDraw(ref RandomStream random, out Point point);

    /// <summary>The position that a particle gets for one that the model gives.</summary>
    Point Project(Point given);
}

namespace RDHpc.Methods.Brownian;

internal enum ReactionScheme
{
    /// <summary>Calibrated for the step, without forces (Lipková, Zygalakis, Chapman and Erban 2011).</summary>
    LambdaRho,

    /// <summary>Reactions are accepted by their energy (Fröhner and Noé 2018).</summary>
    DetailedBalance,

    /// <summary>The same rates, with every reaction accepted.</summary>
    Doi,
}

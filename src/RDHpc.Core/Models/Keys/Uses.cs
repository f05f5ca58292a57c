namespace RDHpc.Models.Keys;

/// <summary>What an expression may use, beyond parameters.</summary>
[Flags]
internal enum Uses
{
    Nothing = 0,
    PlaceAndTime = 1,
    Species = 2,
    Derivatives = 4,
    Reductions = 8,
    RandomDraws = 16,
    Complex = 32,
    Convolutions = 64,
    Distance = 128,
    Velocities = 256,

    /// <summary>Complex values, in the table of a complex species.</summary>
    ComplexIfSpeciesIs = 512,

    /// <summary>What a term of an equation may use.</summary>
    State = PlaceAndTime | Species | Derivatives | Reductions | Convolutions,
}

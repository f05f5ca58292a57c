namespace RDHpc.Methods.Brownian;

/// <summary>One step of one run: the key of its random numbers, its number, its middle and its length.</summary>
internal readonly record struct StepContext(ulong Key, long Step, double Time, double StepLength);

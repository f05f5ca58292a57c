namespace RDHpc.Models;

/// <param name="Every">Model time between frames; null for the first and the last only.</param>
/// <param name="ObserveEvery">Model time between rows of observables; null for one with each frame.</param>
/// <param name="CheckpointEvery">Wall time between checkpoints.</param>
internal sealed record OutputSettings(bool Frames, double? Every, double? ObserveEvery, TimeSpan CheckpointEvery);

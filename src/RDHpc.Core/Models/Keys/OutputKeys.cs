using RDHpc.Models.Files;

namespace RDHpc.Models.Keys;

/// <summary>The keys of [output].</summary>
internal static class OutputKeys
{
    public static Key<bool> Frames { get; } =
        new(
            "output.frames",
            KeyRole.Common,
            KeyTypes.Flag,
            "With `false`, no frames are written, and no checkpoint at the end."
        )
        {
            Default = true,
        };

    public static Key<double> Every { get; } =
        new(
            "output.every",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is the model time between frames. Without it, only the first and the last are written."
        );

    public static Key<double> ObserveEvery { get; } =
        new(
            "output.observe_every",
            KeyRole.Common,
            KeyTypes.Positive,
            "This is the model time between rows of observables, if it is not `every`. The start and the end always have a row."
        );

    public static Key<TimeSpan> CheckpointEvery { get; } =
        new(
            "output.checkpoint_every",
            KeyRole.Common,
            new(new NumberShape(), ReadWallTime),
            "This is the wall time between checkpoints, in seconds or as `\"[D-]HH:MM:SS\"`."
        )
        {
            Default = TimeSpan.FromMinutes(30),
        };

    public static IReadOnlyList<Key> All { get; } = [Frames, Every, ObserveEvery, CheckpointEvery];

    private static TimeSpan ReadWallTime(Section output, Setting setting)
    {
        if (setting.Value is string text && text.Contains(':'))
        {
            return Duration.Parse(text, setting.Location);
        }

        double seconds = KeyTypes.Positive.Read(output, setting);
        return TimeSpan.FromSeconds(Math.Min(seconds, int.MaxValue));
    }
}

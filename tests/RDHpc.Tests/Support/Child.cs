using System.Diagnostics;

namespace RDHpc.Tests.Support;

internal sealed record Finished(int Status, string Output, string Errors)
{
    /// <summary>The output of a process that must have succeeded.</summary>
    public string Succeeded()
    {
        Assert.That(Status, Is.Zero, Output + Errors);
        return Output;
    }
}

/// <summary>A process that a test started. It is ended if it outlasts the patience.</summary>
internal sealed class Child(Process process)
{
    private readonly Task<string> output = process.StandardOutput.ReadToEndAsync();
    private readonly Task<string> errors = process.StandardError.ReadToEndAsync();

    public int Id => process.Id;

    public bool HasEnded => process.HasExited;

    /// <param name="environment">Each is NAME=VALUE.</param>
    public static Child Start(string[] command, string folder, params string[] environment)
    {
        // Tests run in a shell's background would pass on an ignored SIGINT.
        var start = new ProcessStartInfo("env", ["--default-signal=INT", .. command])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (
            string[] pair in environment
                .Concat(["OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"])
                .Select(v => v.Split('=', 2))
        )
        {
            start.Environment[pair[0]] = pair[1];
        }

        return new Child(Process.Start(start));
    }

    public static void Signal(int id, string signal) => Start(["bash", "-c", $"kill -{signal} {id}"], "/").Wait();

    /// <summary>The ids of the running rdhpc processes that this one started, directly or not.</summary>
    public int[] Ranks() => [.. Descendants(Id).Where(id => Read($"/proc/{id}/comm").Trim() == "rdhpc")];

    /// <summary>Waits until something has happened while the process is running.</summary>
    public Child Until(Func<bool> happened)
    {
        for (var clock = Stopwatch.StartNew(); !happened(); Thread.Sleep(2))
        {
            if (HasEnded || clock.Elapsed.TotalSeconds > 120)
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"What the test waited for did not happen: {Wait()}");
            }
        }

        return this;
    }

    public Finished Wait(int patienceSeconds = 240)
    {
        if (!process.WaitForExit(patienceSeconds * 1000))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{process.StartInfo.FileName} hangs. {output.Result}{errors.Result}");
        }

        return new Finished(process.ExitCode, output.Result, errors.Result);
    }

    private static IEnumerable<int> Descendants(int id) =>
        Read($"/proc/{id}/task/{id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(int.Parse)
            .SelectMany(child => Descendants(child).Prepend(child));

    private static string Read(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (IOException)
        {
            return "";
        }
    }
}

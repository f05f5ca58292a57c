namespace RDHpc.Tests.Support;

/// <summary>The checkout, and the outside programs that tests use.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Program => Require(At("artifacts", "bin", "rdhpc"));

    /// <summary>Debian's own Python, which sees its packages.</summary>
    public static string Python => Require("/usr/bin/python3");

    public static string[] MpiFamilies { get; } = ["openmpi", "mpich"];

    public static string At(params string[] path) => Path.Combine([Root, .. path]);

    public static string Example(string name) =>
        File.ReadAllText(At("examples", $"{name}.toml")).Replace("\"data/", $"\"{At("examples", "data")}/");

    /// <summary>
    /// A path in the public data sets, which are not part of the project. Without them the test is skipped.
    /// </summary>
    public static string Data(params string[] path)
    {
        if (Environment.GetEnvironmentVariable("RDHPC_DATA") is { } root && Path.Exists(Path.Combine([root, .. path])))
        {
            return Path.Combine([root, .. path]);
        }

        throw new IgnoreException($"Set RDHPC_DATA to a folder that holds {Path.Combine(path)}.");
    }

    /// <summary>The start of a command that runs rdhpc under a real launcher.</summary>
    public static string[] Mpiexec(string family, int ranks) =>
        [
            Require($"/usr/bin/mpiexec.{family}"),
            .. family == "openmpi"
                ? ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]
                : Array.Empty<string>(),
            "-n",
            $"{ranks}",
            Program,
        ];

    public static string Require(string program)
    {
        Need(File.Exists(program), $"{program} is missing; cmake-free-build/test.sh provides it");
        return program;
    }

    /// <summary>What is missing skips a test, but fails it in CI.</summary>
    public static void Need(bool present, string reason)
    {
        if (present)
        {
            return;
        }

        if (Environment.GetEnvironmentVariable("CI") is null)
        {
            throw new IgnoreException(reason);
        }

        throw new AssertionException(reason);
    }

    public static void NeedNamespaces() =>
        Need(
            Child.Start(["unshare", "--mount", "--net", "true"], "/").Wait().Status == 0,
            "This test makes namespaces, which takes root"
        );

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "RDHpc.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder));
}

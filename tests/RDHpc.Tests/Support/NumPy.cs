namespace RDHpc.Tests.Support;

internal static class NumPy
{
    /// <summary>Runs Python statements in a folder, with numpy as np.</summary>
    public static void Run(string folder, string statements) =>
        Child.Start([Repository.Python, "-c", $"import numpy as np\n{statements}"], folder).Wait().Succeeded();
}

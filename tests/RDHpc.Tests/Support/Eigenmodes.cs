namespace RDHpc.Tests.Support;

/// <summary>
/// For each discretization, a model whose semidiscrete solution is known: u = φ·g(t), for a shape φ that the
/// discretization represents and differentiates exactly. So all of a run's error comes from its steps.
/// </summary>
internal static class Eigenmodes
{
    private const string Ring = "from,to\n0,1\n1,2\n2,3\n3,4\n4,0\n1,0\n2,1\n3,2\n4,3\n0,4\n";

    private static readonly Dictionary<string, Mode> Modes = new()
    {
        ["finite-difference"] = new("x = [0, 1]\ncells = 5", "sin(pi*x)", "-100*sin(pi/10)^2*shape"),
        ["spectral"] = new("x = [0, 1]\ncells = 4", "sin(pi*x)", "-pi^2*shape", "method = 'spectral'"),
        ["legendre"] = new("x = [0, 1]\ncells = 4", "4*x*(1 - x)", "-8", "method = 'legendre'\ndegree = 3"),
        ["bernstein"] = new("x = [0, 1]\ncells = 4", "x*(2 - x)", "-2", "method = 'bernstein'\ndegree = 3")
        {
            Species = "boundary = { x_min = 'absorbing', x_max = 'no-flux' }",
        },
        ["finite-element"] = new("x = [0, 1]\ncells = 2", "4*x*(1 - x)", "-8", "method = 'finite-element'\ndegree = 2"),
        ["finite-element with an inflow"] = new(
            "x = [0, 1]\ncells = 2",
            "x^2",
            "2",
            "method = 'finite-element'\ndegree = 2"
        )
        {
            Species = "boundary = { x_min = 'absorbing', x_max = { flux = '0.04*g' } }",
        },
        ["fractional graph"] = new("graph = 'RING'", "cos(2*pi*node/5)", "-(2 - 2*cos(2*pi/5))^0.75*shape")
        {
            Species = "order = 1.5",
        },
        ["graph"] = new("graph = 'RING'", "cos(2*pi*node/5)", "-(2 - 2*cos(2*pi/5))*shape") { Species = "" },
    };

    public static IEnumerable<string> Discretizations => Modes.Keys;

    /// <summary>With g = 1 + sin(2t)/2 and a quadratic reaction. Its observable "error" is the largest at any point.</summary>
    /// <param name="folder">Where the file of a graph may be written.</param>
    public static string Model(string discretization, string folder)
    {
        Mode mode = Modes[discretization];
        string ring = Path.Combine(folder, "ring.csv");
        File.WriteAllText(ring, Ring);
        return $"""
            [definitions]
            g = "1 + sin(2*t)/2"
            shape = "{mode.Shape}"
            known = "shape*g"
            [domain]
            {mode.Domain.Replace("RING", ring)}
            [species.u]
            diffusion = 0.02
            initial = "shape"
            source = "shape*cos(2*t) - 0.02*({mode.Laplacian})*g + known^2 - u^2"
            {mode.Species}
            [time]
            end = 1
            [solver]
            {mode.Solver}
            [observables]
            error = "max(abs(u - known))"
            """;
    }

    /// <param name="Laplacian">What the discrete operator makes of the shape.</param>
    private sealed record Mode(string Domain, string Shape, string Laplacian, string Solver = "")
    {
        public string Species { get; init; } = "boundary = 'absorbing'";
    }
}

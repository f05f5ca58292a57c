namespace RDHpc.Tests.Methods;

public class MeshFileTests : Sandbox
{
    private const string Model = """
        [species.u]
        diffusion = 1
        [time]
        steady = true
        [observables]
        volume = "integral(1)"
        """;

    private const string Layers = """
        SetFactory("OpenCASCADE");
        Box(1) = {0, 0, 0, 1, 1, 1};
        Box(2) = {1, 0, 0, 1, 1, 1};
        Coherence;
        Physical Volume("soft") = {1};
        Physical Volume("hard rock") = {2};
        Physical Surface("inlet") = Surface In BoundingBox{-0.1, -1, -1, 0.1, 2, 2};
        Physical Surface("outlet") = Surface In BoundingBox{1.9, -1, -1, 2.1, 2, 2};
        Mesh.MeshSizeMin = 0.5;
        """;

    // A unit square of two triangles that turn opposite ways, with gapped numbers and a node that is not used.
    private const string Square =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n10 0 0 0\n20 1 0 0\n7 9 9 0\n30 1 1 0\n40 0 1 0\n$EndNodes\n$Elements\n2\n1 2 2 0 1 10 20 30\n2 2 2 0 1 10 40 30\n$EndElements\n";

    // Resistances of 1 and 1/3 in series.
    [Test]
    public void EveryFormatCarriesItsPhysicalNames([Values("msh22", "msh41")] string format, [Values] bool binary)
    {
        Output run = Solve(
            Model,
            2,
            Mesh(Layers, ["-3", "-format", format, .. binary ? ["-bin"] : Array.Empty<string>()]),
            "species.u.diffusion={soft=1, 'hard rock'=3}",
            "species.u.boundary={inlet={value=1}, outlet='absorbing'}",
            "observables.middle=at(u, 1, 0.3, 0.4)",
            "observables.slope=at(dx(u), 0.5, 0.3, 0.4)"
        );

        Assert.That(
            new[] { run.Final("volume"), run.Final("middle"), run.Final("slope") },
            Is.EqualTo(new[] { 2, 0.25, -0.75 }).Within(1e-9)
        );
    }

    [Test]
    public void ARegionHasItsOwnSourceUpToItsEdge() =>
        Assert.That(
            Solve(
                    Model,
                    Mesh(Layers, "-3"),
                    "time={end=2}",
                    "species.u.source={soft=0, all=3}",
                    "observables.amount=integral(u)"
                )
                .Final("amount"),
            Is.EqualTo(6).Within(1e-7)
        );

    // −Δu = 4 has u = 1 − r², whose integral is π/2. Straight cells of this size miss the area by 2 %.
    [Test]
    public void CurvedCellsFollowACircle([Values(0, 1)] int quadrilaterals)
    {
        string disk =
            $"SetFactory(\"OpenCASCADE\");\nDisk(1) = {{0, 0, 0, 1}};\nMesh.MeshSizeMin = 0.3;\nMesh.RecombineAll = {quadrilaterals};\n";
        Output run = Solve(
            Model,
            Mesh(disk, "-2", "-order", "2"),
            "solver.degree=2",
            "species.u.source=4",
            "species.u.boundary=absorbing",
            "observables.amount=integral(u)"
        );

        Assert.That(
            new[] { run.Final("volume"), run.Final("amount") },
            Is.EqualTo(new[] { Math.PI, Math.PI / 2 }).Within(0.05).Percent
        );
    }

    // z is a spherical harmonic with the eigenvalue 2.
    [Test]
    public void ASurfaceInSpaceHasItsOwnLaplacian() =>
        Assert.That(
            Solve(
                    Model,
                    Mesh(
                        "SetFactory(\"OpenCASCADE\");\nSphere(1) = {0, 0, 0, 1};\nMesh.MeshSizeMin = 0.3;\n",
                        "-2",
                        "-order",
                        "2"
                    ),
                    "solver.degree=2",
                    "time={end=1}",
                    "species.u.order=1",
                    "species.u.initial=1 + z",
                    "species.u.exact=1 + z*exp(-sqrt(2)*t)"
                )
                .Final("u_error_max"),
            Is.LessThan(1e-3)
        );

    [Test]
    public void AFileReadsWithAnyLineEndsTabsAndAMark() =>
        Assert.That(
            Solve(Model, Domain("\uFEFF" + Square.Replace("\n", "\r\n").Replace("0 1 0", "0\t1  0"))).Final("volume"),
            Is.EqualTo(1).Within(1e-14)
        );

    [TestCase("30\n$EndElements\n", "", "truncated")]
    [TestCase("$Nodes\n5", "$Nodes\n2000000000", "claims 2,000,000,000 items")]
    [TestCase("40 0 1 0", "40 2 2 0", "The element 2, a triangle, is degenerate")]
    [TestCase("10 40 30", "10 41 30", "the node 41")]
    public void ADamagedFileIsRefusedAtItsLine(string good, string bad, string message) =>
        Assert.That(
            Refusal(Model, 1, Domain(Square.Replace(good, bad))),
            Does.Contain(message).And.Match(@"part\.msh:\d+")
        );

    [TestCase("species.u.boundary={inlte='absorbing'}", "no boundary with the physical name 'inlte'")]
    [TestCase("species.u.diffusion={soft=1}", "no value for the region 'hard rock'")]
    public void NamesMustBeTheMeshs(string key, string message) =>
        Assert.That(Refusal(Model, 1, Mesh(Layers, "-3"), key), Does.Contain(message));

    [TestCase("mixedtriquad")]
    [TestCase("cylinder_stokes")]
    [TestCase("quadratic_tri")]
    public void APublishedMeshHoldsALinearFunction(string name) =>
        Assert.That(
            Solve(
                    Model,
                    3,
                    $"domain.mesh='{Repository.Data("meshes", $"{name}.msh")}'",
                    "solver.degree=2",
                    "species.u.boundary={value='x - 2*y'}",
                    "species.u.exact=x - 2*y"
                )
                .Final("u_error_max"),
            Is.LessThan(1e-8)
        );

    [Test]
    public void APointOutsideIsRefused() =>
        Assert.That(
            Refusal(Repository.Example("cell-signal"), 2, "observables.far=at(c, 1.4, 0.9)"),
            Does.Contain("lies outside the mesh")
        );

    private string Domain(string text) => $"domain.mesh='{Save(text, "part.msh")}'";

    private string Mesh(string geometry, params string[] options)
    {
        Child
            .Start(
                [Repository.Require("/usr/bin/gmsh"), Save(geometry + "\n", "part.geo"), "-v", "1", .. options],
                Root
            )
            .Wait()
            .Succeeded();
        return $"domain.mesh='{At("part.msh")}'";
    }
}

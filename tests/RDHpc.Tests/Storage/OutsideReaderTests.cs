namespace RDHpc.Tests.Storage;

public class OutsideReaderTests : Sandbox
{
    [Test]
    public void H5dumpH5pyAndVtkReadTheFrames(
        [Values("threads", "openmpi", "mpich")] string transport,
        [Values(1, 2, 3)] int dimensions
    )
    {
        string model = Save(
            $"""
            [domain]
            {string.Join('\n', "xyz"[..dimensions].Select(axis => $"{axis} = [0, 1]"))}
            cells = [{string.Join(',', new[] { 5, 4, 3 }[..dimensions])}]
            [species.u]
            initial = "{string.Join(" + ", new[] { "x", "10*y", "100*z" }[..dimensions])}"
            source = 1
            [time]
            end = 1
            step = 0.25
            [output]
            every = 0.5
            """
        );
        string[] start =
            transport == "threads"
                ? [Repository.Program, "run", "--threads", "2"]
                : [.. Repository.Mpiexec(transport, 2), "run"];

        Child.Start([.. start, model, "--out", "run"], Root).Wait().Succeeded();

        Child
            .Start(
                [
                    Repository.Python,
                    Repository.At("tests", "RDHpc.Tests", "Storage", "read_back.py"),
                    "run",
                    $"{dimensions}",
                ],
                Root,
                $"PYTHONPATH={Repository.At("artifacts/vtk/usr/lib/python3/dist-packages")}"
            )
            .Wait()
            .Succeeded();
        foreach (string file in new[] { "run/frames/000002.h5", "run/checkpoint.h5" })
        {
            Assert.That(
                Child.Start([Repository.Require("/usr/bin/h5dump"), file], Root).Wait().Succeeded(),
                Does.Contain($"( {string.Join(", ", new[] { 3, 4, 5 }[^dimensions..])} )").And.Contain("format_version")
            );
        }
    }

    [TestCase("threads", 1)]
    [TestCase("threads", 3)]
    [TestCase("openmpi", 2)]
    public void ParticlesOpenBesideTheirConcentrations(string transport, int dimensions)
    {
        string model = Save(
            $$"""
            domain = { {{string.Concat("xyz"[..dimensions].Select(axis => $"{axis} = [0, 4], "))}}cells = 4 }
            species = { A = { diffusion = 1, count = 200 }, B = { count = 2 }, C = {} }
            reactions = [{ equation = "A -> 2 B", rate = 1 }]
            time = { end = 0.5 }
            solver = { method = "brownian" }
            output = { every = 0.5 }
            """
        );
        string[] start =
            transport == "threads"
                ? [Repository.Program, "run", "--threads", "2"]
                : [.. Repository.Mpiexec(transport, 2), "run"];

        Child.Start([.. start, model, "--out", "run"], Root).Wait().Succeeded();
        Child.Start([.. start, model, "--out", "run", "--resume", "--set", "time.end=1"], Root).Wait().Succeeded();

        ReadBack("read_particles.py", "run");
    }

    [Test]
    public void H5pyAndVtkReadMembranes() =>
        ReadBack(
            "read_membranes.py",
            UnderMpi(
                "openmpi",
                2,
                """
                domain = { x = [-2, 2], y = [-2, 2], z = [-2, 2] }
                surfaces.cell.implicit = "x^2 + y^2 + z^2 - 1"
                species.A = { surface = "cell", diffusion = 1, count = 100 }
                residences.top = { species = "A", region = "z > 0" }
                time.end = 0.01
                """
            ).Folder
        );

    [TestCase("tensor", 1)]
    [TestCase("tensor", 1, "domain.y=[0,1]")]
    [TestCase("simplex", 3, "domain.y=[0,1]")]
    [TestCase("simplex", 1, "domain.y=[0,1]", "domain.z=[0,1]")]
    [TestCase("simplex", 2, "domain.y=[0,1]", "domain.z=[0,1]")]
    [TestCase("tensor", 2, "domain.y=[0,1]", "domain.z=[0,1]")]
    public void H5pyAndVtkReadAMesh(string elements, int degree, params string[] axes)
    {
        string model =
            $"domain = {{ x = [0, 1], cells = 2 }}\nspecies.u = {{ initial = 'x', source = 1 }}\ntime.end = 1\nsolver = {{ method = 'finite-element', elements = '{elements}', degree = {degree} }}";
        ReadBack("read_mesh.py", (degree == 2 ? UnderMpi("openmpi", 2, model, axes) : Solve(model, 2, axes)).Folder);
    }

    [Test]
    public void WithoutParallelHdf5TheManagedWriterServesMpi()
    {
        Child
            .Start(
                [.. Repository.Mpiexec("mpich", 2), "run", Save(Specimens.Tangle), "--out", "run"],
                Root,
                "RDHPC_HDF5_LIBRARY=none"
            )
            .Wait()
            .Succeeded();

        Assert.That(new Output(At("run")).Record.GetProperty("hdf5").GetString(), Is.EqualTo("managed"));
        Assert.That(new Output(At("run")).Everything(), Is.EqualTo(Solve(Specimens.Tangle).Everything()));
    }

    private void ReadBack(string script, string folder) =>
        Child
            .Start(
                [Repository.Python, Repository.At("tests", "RDHpc.Tests", "Storage", script), folder],
                Root,
                $"PYTHONPATH={Repository.At("artifacts/vtk/usr/lib/python3/dist-packages")}"
            )
            .Wait()
            .Succeeded();
}

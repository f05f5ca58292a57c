using RDHpc.Diagnostics;

namespace RDHpc.Tests.Methods;

/// <summary>Membranes, and single molecules on them. Bands are 4σ.</summary>
public class SurfaceTests : Sandbox
{
    private const string Sphere = """
        domain = { x = [-2, 2], y = [-2, 2], z = [-2, 2] }
        surfaces.cell.implicit = "x^2 + y^2 + z^2 - 1"
        species.A = { surface = "cell", diffusion = 1, count = 40000 }
        time = { end = 0, step = 0.001 }
        observables.height = "integral(A*z)/integral(A)"
        output.frames = false
        """;

    private const string Floor = "surfaces.floor.implicit='z + 1.04'";

    // Six balls on one point, so that they go through the tree. Their level is 0 on the unit sphere.
    private const string Balls =
        "surfaces.cell={threshold=3.375, metaballs=[[0,0,0,2],[0,0,0,2],[0,0,0,2],[0,0,0,2],[0,0,0,2],{center=[0,0,0], radius=2}]}";

    [TestCase("seed=0")]
    [TestCase("surfaces.cell={metaballs=[[0, 0, 0, 'sqrt(2)']]}")]
    [TestCase(Balls, Category = "Slow")]
    public void AFreeMoleculeForgetsItsStart(string surface)
    {
        Output run = Solve(
            Sphere,
            2,
            surface,
            "species.A.position=[0,0,1]",
            "time.end=0.5",
            "observables.off='integral(A*abs(x^2+y^2+z^2-1))/40000'"
        );

        Assert.That(run.Final("height"), Is.EqualTo(Math.Exp(-1)).Within(0.010));
        Assert.That(run.Final("off"), Is.LessThan(1e-9));
    }

    [Test]
    public void TallMoleculesStayOutOfANarrowGapAndEvenElsewhere()
    {
        Output run = Solve(
            Sphere,
            2,
            Floor,
            "species.A.steric_height=0.3",
            "time.end=0.2",
            "observables={inside='integral(A*(z < -0.8))', rim='integral(A*(z < -0.7))/40000'}"
        );

        Assert.That(run["inside"], Is.All.Zero);
        Assert.That(run["rim"], Is.All.EqualTo(0.1 / 1.8).Within(0.005));
    }

    /// <summary>The number follows from the Legendre modes of the cap, sampled at this step.</summary>
    [TestCase("region='z < -0.85'")]
    [TestCase("probe='1.04/0.85 - 1'")]
    public void LongStaysAreCounted(string site)
    {
        Output run = Solve(
            Sphere,
            2,
            Floor,
            "species.A={surface='cell', diffusion=0.05, count=1257}",
            $"residences.site={{species='A', threshold=2, {site}}}",
            "time={end=30, step=0.01}",
            "ensemble.runs=10"
        );

        Assert.That(run.Final("site_activations"), Is.EqualTo(314.5).Within(25));
        Assert.That(run.Final("site_inside"), Is.EqualTo(1257 * 0.075).Within(4 * Math.Sqrt(1257 * 0.075 / 10)));
    }

    /// <summary>A stays until it has turned into B and that has died: 1/4 + 1/2 on average, with σ² = 5/16.</summary>
    [Test]
    public void AStayGoesOnThroughAReaction()
    {
        Output run = Solve(
            Sphere,
            2,
            "species={A={surface='cell', count=4000}, B={surface='cell'}}",
            "reactions=[{equation='A -> B', rate=4}, {equation='B ->', rate=2}]",
            "residences.all={species=['A', 'B'], region=1, threshold=1}",
            "histograms.lengths={residence='all', range=[0, 2], bins=2}",
            "time={end=8, step=0.002}",
            "output.frames=true",
            "observables={}"
        );
        double longer = 2 * Math.Exp(-2) - Math.Exp(-4);

        Assert.That((run.Final("all_entries"), run.Final("reaction1_events")), Is.EqualTo((4000, 4000)));
        Assert.That(run.Final("all_stay"), Is.EqualTo(0.75).Within(4 * Math.Sqrt(5.0 / 16 / 4000)));
        Assert.That(
            run.Final("all_activations") / 4000,
            Is.EqualTo(longer).Within(4 * Math.Sqrt(longer * (1 - longer) / 4000))
        );
        Assert.That(
            run.Last("histograms/lengths")[0],
            Is.EqualTo(1 - longer).Within(4 * Math.Sqrt(longer * (1 - longer) / 4000))
        );
    }

    /// <summary>
    /// The outer half of a torus has the share 1/2 + r/(πR) of its area 4π²Rr. Diffusion must keep that.
    /// </summary>
    [Test]
    public void AStartIsEvenByAreaAndStaysSo()
    {
        Output run = Solve(
            Sphere,
            2,
            "surfaces.cell.implicit='(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25'",
            "species.A={surface='cell', diffusion=1, initial=2000}",
            "time={end=0.1, step=5e-4}",
            "observables={all='integral(A)', outer='integral(A*(x^2 + y^2 > 1))/all'}"
        );

        Assert.That(run.Final("all"), Is.EqualTo(2000 * 2 * Math.PI * Math.PI).Within(0.2).Percent);
        Assert.That(run["outer"], Is.All.EqualTo(0.5 + 0.5 / Math.PI).Within(4 * 0.5 / 200));
    }

    /// <summary>A ball of radius d about a point of the unit sphere holds the area πd² of it.</summary>
    [Test]
    public void ATinyStartRegionIsFound() =>
        Assert.That(
            Solve(
                    Sphere,
                    "species.A={surface='cell', initial='1e9*((x - 0.6)^2 + y^2 + (z - 0.8)^2 < 1e-6)'}",
                    "observables.all='integral(A)'"
                )
                .Final("all"),
            Is.EqualTo(1000 * Math.PI).Within(0.5).Percent
        );

    [TestCase("metaballs=[[0.3, 0.2, 0.7, 1.2], [0.3, 0.2, -0.1, 0.7]]", ", part='z < 0'")]
    [TestCase("metaballs=[[0.3, 0.2, 0.1, 1.2], [0.3, 0.2, -0.7, 0.7]]", "")]
    [TestCase("implicit='x^2 + 2*(y - z)^2 + z^2 - 0.3'", "")]
    public void AContactIsMovedToItsGap(string cell, string part)
    {
        Output run = Solve(
            Sphere,
            $"surfaces.cell={{{cell}}}",
            Floor,
            $"contacts=[{{between=['cell', 'floor'], gap=0.015{part}}}]",
            "time.step=1e-6",
            "output.frames=true"
        );
        double lowest = run.Last("particles/A/position").Where((_, i) => i % 3 == 2).Min();

        Assert.That(lowest + 1.04, Is.InRange(0.015 - 1e-7, 0.0155));
    }

    /// <summary>Smoothing shrinks a ball of 8 voxels by a per cent, and its steps add some area.</summary>
    [Test]
    public void AMaskGivesItsShape(
        [Values("mask", "np.asfortranarray(mask).astype('>f4')", "mask.astype('u2')*300")] string array
    )
    {
        NumPy.Run(
            Root,
            $"z, y, x = np.ogrid[:20, :22, :24]\nmask = (x - 12.5)**2 + (y - 10.5)**2 + (z - 9.5)**2 < 64\nnp.save('cell.npy', {array})"
        );

        Output run = Solve(
            Sphere,
            $"surfaces.cell={{voxels='{At("cell.npy")}', voxel_size=0.125, origin=[-1.625, -1.375, -1]}}",
            "species.A={surface='cell', diffusion=1, initial=300}",
            "time={end=1e-3, step=5e-5}",
            "observables={all='integral(A)', radius='integral(A*sqrt(x^2 + y^2 + (z - 0.25)^2))/all'}"
        );

        Assert.That(run.Final("radius"), Is.EqualTo(1).Within(0.02));
        Assert.That(run.Final("all") / 300, Is.EqualTo(4 * Math.PI).Within(4).Percent);
    }

    [Test]
    public void ABallGoesRoundAPeriodicEnd() =>
        Assert.That(
            Solve(
                Sphere,
                "domain.boundary=periodic",
                "surfaces.cell={metaballs=[[1.8, 0, 0, 'sqrt(2)']]}",
                "species.A.count=4000",
                "time.end=0.1",
                "observables.round='integral(A*(x < 0))/4000'"
            )["round"],
            Is.All.EqualTo(0.4).Within(4 * 0.5 / Math.Sqrt(4000))
        );

    [Test]
    public void TheTCellHasNoFewAndManyActivations()
    {
        Output run = Solve(
            Repository.Example("t-cell-contact"),
            2,
            "time.end=12",
            "output.frames=false",
            "histograms={}"
        );

        Assert.That(run.Final("short_activations"), Is.Zero);
        Assert.That(run.Final("medium_activations"), Is.InRange(1, 40));
        Assert.That(run.Final("tall_activations"), Is.GreaterThan(300));
    }

    [Test]
    public void AFailedProjectionEndsTheRunAlikeOnAnyRanks()
    {
        string[] keys =
        [
            "surfaces.cell.implicit='if(z < 0.5, x^2 + y^2 + z^2 - 1, 1)'",
            "time.end=0.1",
            "species.A.count=500",
        ];

        string message = Assert.Throws<RunException>(() => Solve(Sphere, 1, keys)).Message;

        Assert.That(message, Does.Contain("the projection of a molecule of A onto cell failed"));
        Assert.That(() => Solve(Sphere, 3, keys), Throws.TypeOf<RunException>().With.Message.EqualTo(message));
    }

    [TestCase("too long for the curvature of cell", "time.step=0.2")]
    [TestCase("The surfaces cell and floor intersect", "surfaces.floor.implicit='z + 0.9'")]
    [TestCase("The surfaces cell and floor intersect", "surfaces.floor.implicit='z + 0.99999'")]
    [TestCase("The surface cell is empty", "surfaces.cell.implicit='x^2 + 1'")]
    [TestCase("The surface cell is empty", "surfaces.cell={metaballs=[[0, 0, 0, 1]], threshold=1.5}")]
    [TestCase("The start region of A is empty", "species.A.initial='z > 1.5'")]
    [TestCase("not on cell", "species.A.position=[0, 0, 1.5]")]
    [TestCase("does not meet itself", "domain.boundary={x='periodic'}", "surfaces.cell.implicit='z - 0.2*x'")]
    [TestCase("Unknown surface 'cel'. Did you mean 'cell'?", "species.A.surface=cel")]
    [TestCase("every species lives on one", "species.B.diffusion=1")]
    [TestCase("cannot honour species.A.velocity", "species.A.velocity=[1, 0, 0]")]
    [TestCase("the same at all times", "surfaces.cell.implicit='z - t'")]
    [TestCase("three coordinates and a radius", "surfaces.cell={metaballs=[[0, 0, 1]]}")]
    [TestCase(
        "does not face floor",
        "surfaces={cell={implicit='x'}, floor={implicit='z'}}",
        "contacts=[{between=['cell', 'floor'], gap=0.1}]"
    )]
    [TestCase("set solver.method to surface", "solver.method=brownian")]
    public void BadGeometryIsRefused(string cause, params string[] keys) =>
        Assert.That(Refusal(Sphere, 2, keys), Does.Contain(cause));

    [TestCase("open('cell.npy', 'w').write('1 2 3 4 5 6 7 8')", "not a .npy file")]
    [TestCase("np.save('cell.npy', np.ones((4, 4)))", "the shape [4, 4]")]
    [TestCase("np.save('cell.npy', np.ones((4, 4, 4), complex))", "not plain real numbers")]
    [TestCase(
        "np.save('cell.npy', np.ones((4, 4, 4))); open('cell.npy', 'r+').truncate(300)",
        "claims 64 values, but it holds 21"
    )]
    public void ABadMaskIsRefused(string writing, string cause)
    {
        NumPy.Run(Root, writing);

        Assert.That(
            Refusal(Sphere, 1, $"surfaces.cell={{voxels='{At("cell.npy")}', voxel_size=0.1}}"),
            Does.Contain(cause)
        );
    }
}

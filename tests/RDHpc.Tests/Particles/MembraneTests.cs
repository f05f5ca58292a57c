using RDHpc.Domains;
using RDHpc.Domains.Particles;
using RDHpc.Domains.Surfaces;
using RDHpc.Models;

namespace RDHpc.Tests.Particles;

public class MembraneTests
{
    /// <summary>A unit sphere about the origin, and the plane z = −1.25 below it.</summary>
    private static MembraneGeometry SphereOverPlane()
    {
        Model model = InMemory.Model(
            """
domain = { x = [-1.5, 1.5], y = [-1.5, 1.5], z = [-1.5, 1.5] }
surfaces = { ball = { implicit = "x^2 + y^2 + z^2 - 1" }, floor = { implicit = "z + 1.25" } }
species.A = { surface = "ball" }
time.end = 1
"""
        );
        return new MembraneGeometry(model.Surfaces, new SimulationBox(model.Domain), tolerance: 1e-12);
    }

    [Test]
    public void TheNarrowBandIntegratesOverASphere()
    {
        QuadraturePoint[] quadrature = SphereOverPlane().Bands[0].Quadrature;

        Assert.That(quadrature.Sum(node => node.Area), Is.EqualTo(4 * Math.PI).Within(0.1).Percent);
        Assert.That(
            quadrature.Sum(node => node.Area * Math.Pow(node.Point.Position.Z, 2)),
            Is.EqualTo(4 * Math.PI / 3).Within(0.1).Percent
        );
    }

    [Test]
    public void ProjectionOntoASphereIsRadialAndAChordKeepsItsLength()
    {
        Membrane sphere = SphereOverPlane().Membranes[0];
        var outside = new Point(0.3, -0.8, 0.9);

        Assert.That(sphere.TryProject(outside, farthest: 1, out SurfacePoint foot));
        Assert.That(sphere.TryMoveByChord(foot, foot.Tangent(default), chord: 0.4, out SurfacePoint end));

        Assert.That((foot.Position - outside.Direction).Length, Is.LessThan(1e-10));
        Assert.That(end.Position.Length, Is.EqualTo(1).Within(1e-10));
        Assert.That((end.Position - foot.Position).Length, Is.EqualTo(0.4).Within(1e-10));
    }

    /// <summary>At an angle θ from the lowest point, the normal meets the plane after 1.25/cos θ − 1.</summary>
    [Test]
    public void TheGapIsMeasuredAlongTheNormal([Values(0, 0.5)] double angle)
    {
        MembraneGeometry geometry = SphereOverPlane();
        SurfacePoint point = geometry.Membranes[0].PointAt(new Point(Math.Sin(angle), 0, -Math.Cos(angle)));

        Assert.That(geometry.Gap(0, point, 1, limit: 1), Is.EqualTo(1.25 / Math.Cos(angle) - 1).Within(1e-10));
    }

    [Test]
    public void TheOctreeGivesTheSumOverAllMetaballs()
    {
        var points = new RandomParticles("www", 400);
        Ball[] balls =
        [
            .. points
                .Positions.Take(200)
                .Select((centre, i) => new Ball(centre.X, centre.Y, centre.Z, 0.5 + i % 3 * 0.4)),
        ];
        var octree = new MetaballOctree(balls, threshold: 0.25, points.Box);

        foreach (Point point in points.Positions.Skip(200))
        {
            double direct =
                0.25 - balls.Sum(ball => Metaball((point - new Point(ball.X, ball.Y, ball.Z)).Length / ball.Radius));
            Assert.That(octree.At(point), Is.EqualTo(direct).Within(1e-13));
            Assert.That(octree.At(point, out _), Is.EqualTo(direct).Within(1e-13));
        }

        static double Metaball(double distance) => Math.Pow(Math.Max(1 - distance * distance, 0), 2);
    }
}

using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;

namespace RDHpc.Domains.Surfaces;

/// <summary>Moves surfaces, or some of their balls, until each contact has its gap.</summary>
internal static class ContactFit
{
    private const int MostRounds = 10;
    private const int MostMoves = 30;
    private const double Accuracy = 1e-6;

    public static Scene Arrange(Model model, Space space)
    {
        double tolerance = Math.Max(model.Solver.Tolerance(), 1e-13);
        var scene = new Scene(model.Surfaces, space, tolerance);

        // One contact may disturb another.
        for (int round = 0; ; round++)
        {
            Contact? moved = null;
            foreach (Contact contact in model.Contacts)
            {
                Scene before = scene;
                scene = Fit(scene, contact, surfaces => new Scene(surfaces, space, tolerance, before));
                moved = scene == before ? moved : contact;
            }

            if (moved is null)
            {
                scene.RequireSound();
                return scene;
            }

            if (!(round < MostRounds))
            {
                throw moved.Settings.Error(
                    "This contact and another undo each other. Give each a part of its own to move."
                );
            }
        }
    }

    /// <summary>The secant method on the distance moved along the shortest ray.</summary>
    private static Scene Fit(Scene scene, Contact contact, Func<Surface[], Scene> build)
    {
        Surface[] surfaces = [.. scene.Surfaces];
        var part = new PlaceFormula(new Scalars(), contact.Part);
        Surface start = surfaces[contact.First];
        string other = surfaces[contact.Second].Name;
        if (start.Implicit is null && !start.Balls.Any(ball => IsInPart(BallTree.Centre(ball))))
        {
            throw (contact.Settings["part"] ?? contact.Settings).Error(
                $"No ball of {start.Name} has its centre in this part. Widen it."
            );
        }

        double moved = 0;
        double slope = 1;
        double lastMiss = 0;
        double stride = 0;
        Point direction = default;
        for (int move = 0; move < MostMoves && slope > 1e-3; move++)
        {
            (double gap, Site site) = scene.Narrowest(contact.First, contact.Second, IsInPart)
                ?? throw contact.Settings.Error(
                    $"Here {start.Name} does not face {other}: no ray along its normal meets it. Move them, or change the part."
                );
            double miss = gap - contact.Gap;
            if (Math.Abs(miss) <= Accuracy * contact.Gap + 100 * scene.Membranes[0].Tolerance)
            {
                return scene;
            }

            (direction, slope) =
                move == 0
                    ? (scene.Facing(contact.First, site, contact.Second), 1)
                    : (direction, (lastMiss - miss) / stride);
            stride = miss / Math.Max(slope, 0.25);
            lastMiss = miss;
            surfaces[contact.First] = Shift(start, (moved += stride) * direction, IsInPart);
            scene = build([.. surfaces]);
        }

        throw contact.Settings.Error(
            $"Moving this part of {start.Name} leaves its gap to {other} at {Wording.Number(lastMiss + contact.Gap, 3)}. Let the part hold the balls that are nearest, or place them closer."
        );

        bool IsInPart(Point place) => part.At(place)[0] > 0;
    }

    private static Surface Shift(Surface surface, Point by, Func<Point, bool> moves) =>
        surface with
        {
            Implicit = surface.Implicit?.Substitute(symbol =>
                symbol is Coordinate(var axis) ? (Expr)symbol - by[axis] : null
            ),
            Balls = Shift(surface.Balls, by, moves),
            // A part that moves away from the rest has a new rim.
            Rim = surface.Balls.All(ball => moves(BallTree.Centre(ball))) ? Shift(surface.Rim, by, moves) : [],
        };

    private static Ball[] Shift(IEnumerable<Ball> balls, Point by, Func<Point, bool> moves) =>
        [
            .. balls.Select(ball =>
                moves(BallTree.Centre(ball)) ? new(ball.X + by.X, ball.Y + by.Y, ball.Z + by.Z, ball.Radius) : ball
            ),
        ];
}

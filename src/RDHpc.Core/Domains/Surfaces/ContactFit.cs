using RDHpc.Diagnostics;
using RDHpc.Domains.Particles;
using RDHpc.Expressions;
using RDHpc.Models;
using RDHpc.Models.Keys;

namespace RDHpc.Domains.Surfaces;

/// <summary>Moves surfaces, or some of their balls, until each contact has its gap.</summary>
internal static class ContactFit
{
    private const int MostRounds = 10;
    private const int MostMoves = 30;
    private const double Accuracy = 1e-6;

    public static MembraneGeometry Arrange(Model model, SimulationBox simulationBox)
    {
        double tolerance = Math.Max(model.Get(SolverKeys.Tolerance), 1e-13);
        var geometry = new MembraneGeometry(model.Surfaces, simulationBox, tolerance);

        // One contact may disturb another.
        for (int round = 0; ; round++)
        {
            Contact? moved = null;
            foreach (Contact contact in model.Get(ContactKeys.Contacts))
            {
                MembraneGeometry before = geometry;
                geometry = Fit(geometry, contact, surfaces => new MembraneGeometry(
                    surfaces,
                    simulationBox,
                    tolerance,
                    before
                ));
                if (geometry != before)
                {
                    moved = contact;
                }
            }

            if (moved is null)
            {
                new MembraneChecks(geometry, simulationBox).RequireValid();
                return geometry;
            }

            if (round >= MostRounds)
            {
                throw moved.Section.Error(
                    "This contact and another undo each other. Give each a part of its own to move."
                );
            }
        }
    }

    /// <summary>The secant method on the distance moved along the shortest ray.</summary>
    private static MembraneGeometry Fit(
        MembraneGeometry geometry,
        Contact contact,
        Func<Surface[], MembraneGeometry> build
    )
    {
        Surface[] surfaces = [.. geometry.Surfaces];
        var part = new PlaceFormula(new Scalars(), contact.Part);
        Surface start = surfaces[contact.First];
        string other = surfaces[contact.Second].Name;
        if (start.Implicit is null && !start.Balls.Any(ball => IsInPart(MetaballOctree.Centre(ball))))
        {
            throw new InputException(
                contact.Section.LocationOf(ContactKeys.Part),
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
            if (geometry.Narrowest(contact.First, contact.Second, IsInPart) is not (double gap, SurfacePoint point))
            {
                throw contact.Section.Error(
                    $"Here {start.Name} does not face {other}: no ray along its normal meets it. Move them, or change the part."
                );
            }

            double miss = gap - contact.Gap;
            if (Math.Abs(miss) <= Accuracy * contact.Gap + 100 * geometry.Membranes[0].Tolerance)
            {
                return geometry;
            }

            if (move == 0)
            {
                direction = geometry.Facing(contact.First, point, contact.Second);
            }
            else
            {
                slope = (lastMiss - miss) / stride;
            }

            stride = miss / Math.Max(slope, 0.25);
            lastMiss = miss;
            moved += stride;
            surfaces[contact.First] = Shift(start, moved * direction, IsInPart);
            geometry = build([.. surfaces]);
        }

        throw contact.Section.Error(
            $"Moving this part of {start.Name} leaves its gap to {other} at {Wording.Number(lastMiss + contact.Gap, 3)}. Let the part hold the balls that are nearest, or place them closer."
        );

        bool IsInPart(Point position) => part.At(position)[0] > 0;
    }

    private static Surface Shift(Surface surface, Point by, Func<Point, bool> moves) =>
        surface with
        {
            Implicit = surface.Implicit?.Substitute(symbol =>
                symbol is Coordinate(var axis) ? (Expr)symbol - by[axis] : null
            ),
            Balls = Shift(surface.Balls, by, moves),
            // A part that moves away from the rest has a new rim.
            Rim = surface.Balls.All(ball => moves(MetaballOctree.Centre(ball))) ? Shift(surface.Rim, by, moves) : [],
        };

    private static Ball[] Shift(IEnumerable<Ball> balls, Point by, Func<Point, bool> moves) =>
        [
            .. balls.Select(ball =>
                moves(MetaballOctree.Centre(ball))
                    ? new(ball.X + by.X, ball.Y + by.Y, ball.Z + by.Z, ball.Radius)
                    : ball
            ),
        ];
}

using RDHpc;

Simulation front = Simulation.Load("front.toml");

// Advance the front, cut it back, and let it grow again.
using (Session session = front.Start(threads: 2))
{
    session.AdvanceTo(10);
    Console.WriteLine($"at t = {session.Time}, the front is at {session.Observable("front"):F2}");

    double[] x = session.Coordinates(axis: 0);
    double[] u = session.Field("u");
    for (int i = 0; i < u.Length; i++)
    {
        u[i] = x[i] < 5 ? 1 : 0;
    }

    session.SetField("u", u);
    Console.WriteLine($"after the cut, it is at {session.Observable("front"):F2}");

    session.AdvanceTo(20);
    Console.WriteLine($"at t = {session.Time}, it is back at {session.Observable("front"):F2}");
}

// Run a variant to its end, into a folder, and read the results.
RunResults results = front.With("parameters.r", "4").Run("out/fast", overwrite: true);
double[] places = results.Observable("front");
Console.WriteLine($"with r = 4, its last speed is {(places[^1] - places[^2]) / 2:F2}");

namespace RDHpc.Tests.Support;

/// <summary>Models that several fixtures share.</summary>
internal static class Specimens
{
    /// <summary>The fractional Laplacian of (1 − x²)² along one axis of (−1, 1), with zeros outside.</summary>
    public static string RieszOfBump(string axis, double order)
    {
        return $"({Side($"(1 + {axis})")} + {Side($"(1 - {axis})")})/(2*cos(pi*{order}/2))";

        string Side(string z) =>
            $"8*{z}^(2 - {order})/gamma(3 - {order}) - 24*{z}^(3 - {order})/gamma(4 - {order}) + 24*{z}^(4 - {order})/gamma(5 - {order})";
    }

    /// <summary>One cosine mode, which decays at the rate (4/h²) sin²(πh/2) on this grid.</summary>
    public const string Heat = """
        [domain]
        x = [0, 1]
        cells = 10
        [species.u]
        diffusion = 1
        initial = "cos(pi*x)"
        [time]
        end = 0.1
        [observables]
        amplitude = "2*integral(u*cos(pi*x))"
        """;

    /// <summary>
    /// Every kind of term, wall and observable at once, on a grid that no number of ranks divides evenly.
    /// </summary>
    public const string Tangle = """
        seed = 3
        [parameters]
        chi = 0.01
        [domain]
        x = [0, 1]
        y = [0, 2]
        z = [-1, 0]
        cells = [11, 16, 5]
        centering = ["cell", "node", "cell"]
        boundary = { z = "periodic" }
        [species.u]
        diffusion = "0.02*(1 + u^2 + 0.5*sin(x*y)) + 1e-4*dz(c)^2"
        velocity = ["chi*dx(c)", "chi*dy(c)", 0.01]
        initial = "1 + 0.1*random()"
        source = "u*(1 - mean(u)) - tanh(c)"
        boundary = { x_min = { value = "1 + 0.1*sin(t)" }, y_max = { derivative = "-u" } }
        [species.c]
        diffusion = [0.01, 0.02, 0.03]
        form = "ito"
        initial = "0.2*exp(-x)*cos(2*pi*z) + 0.01*normal()"
        boundary = { y_min = { value = "0.2*u" }, x_max = { flux = "0.01*(u - c)" } }
        [[reactions]]
        equation = "u + c <-> 2 c"
        rate = 0.3
        reverse_rate = 0.1
        [time]
        end = 0.5
        [observables]
        mass = "integral(u)"
        steepest = "max(dx(u)^2 + laplace(c))"
        spread = "mean((u - mean(u))^2)"
        probe = "at(c, 0.3 + t, 1.99, -0.01)"
        [output]
        every = 0.2
        observe_every = 0.07
        """;

    /// <summary>Its like for whole particles. A cell holds 16 of them at unit concentration.</summary>
    public const string Counts = """
        seed = 3
        [domain]
        x = [0, 2.75]
        y = [0, 2.25]
        z = [0, 1.25]
        cells = [11, 9, 5]
        boundary = { z = "periodic" }
        [species.u]
        diffusion = "0.1*(1 + u/(1 + u) + 0.5*sin(x*y + t))"
        velocity = ["0.02*dx(c)", 0.1, "0.1*mean(c)"]
        initial = "1 + random()"
        source = "u*(1 - mean(u)) + 0.01*laplace(c)"
        boundary = { x_min = { value = "1 + 0.1*sin(t)" }, y_max = { derivative = "-u" } }
        [species.c]
        diffusion = [0.1, 0.2, 0.3]
        initial = "exp(-x)"
        count = 5000
        boundary = { y_min = "absorbing", x_max = { flux = "0.1*(u - c)" } }
        [[reactions]]
        equation = "u + c <-> 2 c"
        rate = 0.3
        reverse_rate = 0.1
        [time]
        end = 0.5
        [solver]
        system_size = 1024
        [observables]
        total = "integral(u + c)"
        probe = "at(c, 0.3 + t, 1.99, 0.01)"
        [output]
        every = 0.2
        observe_every = 0.07
        """;

    /// <summary>What makes a plain walk of it.</summary>
    public static string[] Walk { get; } =
    [
        "species.u={diffusion = 0.2, count = 3000, position = [1, 1, 1]}",
        "species.c.boundary={y_min = 'absorbing'}",
        "reactions=[]",
    ];

    /// <summary>
    /// Particles that react so often, and so far apart, that their events compete across all borders.
    /// </summary>
    public const string Particles = """
        seed = 3
        [domain]
        x = [-1, 7]
        y = [0, 6]
        z = [0, 7]
        cells = [5, 3, 4]
        boundary = { x = "periodic", z = "periodic" }
        [species]
        A = { diffusion = 2, initial = "1 + 0.1*x", velocity = [1, 0, "sin(t)"] }
        B = { diffusion = 3, count = 400, boundary = { y_max = "absorbing" } }
        C = { diffusion = 1 }
        D = { diffusion = 200, count = 50, position = [0, 1, 2] }
        [[reactions]]
        name = "binding"
        equation = "A + B <-> C"
        rate = 15
        reverse_rate = 20
        radius = 0.8
        [[reactions]]
        equation = "2 A <-> D"
        rate = 2
        reverse_rate = 10
        radius = 0.6
        [[reactions]]
        equation = "A + C <-> B + C"
        rate = 5
        reverse_rate = 4
        radius = 0.7
        [[reactions]]
        equation = "-> B"
        rate = "y*(1 + t)"
        [[reactions]]
        equation = "C -> 3 A"
        rate = "2 + x"
        [time]
        end = 0.5
        step = 0.0037
        [solver]
        method = "brownian"
        [observables]
        conserved = "integral(A + B + 2*C + 2*D)"
        all = "integral(A + B + C + D)"
        spread = "integral(A*(y - integral(A*y)/integral(A))^2)"
        binned = "mean(A*B) + at(C, 1, 2, 3)"
        [histograms]
        g = { pairs = ["A", "C"], range = [0, 1.1], bins = 5 }
        height = { species = "B", of = "y", range = [0, 6], bins = 4 }
        parting = { reaction = "binding_reverse", range = [0, 1], bins = 3 }
        [output]
        every = 0.222
        observe_every = 0.074
        """;

    /// <summary>What runs it with a scheme: with forces, unless that cannot take them.</summary>
    public static string[] Scheme(string name) =>
        name == "lambda-rho"
            ? ["time.end=0.518", "reactions.0.rate=10"]
            :
            [
                $"solver.scheme={name}",
                "potentials=[{between = ['A', 'B'], energy = '2*(r - 1)^2', cutoff = 1}, {between = ['C', 'A'], energy = '-cos(r*pi/1.8)^2', cutoff = 0.9}]",
            ];

    public static double HeatRate => 400 * Math.Pow(Math.Sin(Math.PI / 20), 2);

    /// <summary>The explicit ones.</summary>
    public static string[] Steppers { get; } = ["euler", "rk4", "dormand-prince"];

    /// <summary>Finite elements, with a periodic axis, a wall that changes, and a species that only reacts.</summary>
    public static string Tissue =>
        """
            [domain]
            x = [0, 1]
            y = [0, 2]
            cells = [4, 5]
            [species.u]
            diffusion = 0.1
            initial = "random()"
            source = "u*(1 - v) - mean(u)/4"
            boundary = { x = "periodic", y_min = { value = "sin(t)" }, y_max = { flux = "-u" } }
            [species.v]
            source = "u - v"
            boundary = { x = "periodic" }
            [time]
            end = 0.5
            [output]
            every = 0.2
            [solver]
            method = "finite-element"
            degree = 2
            [observables]
            total = "integral(u*v)"
            probe = "at(u, 0.3, 0.7)"
            """;

    /// <summary>Reactions on a directed graph with names for labels.</summary>
    public static string Epidemic =>
        Repository.Example("network-epidemic").Replace("end = 60", "end = 0.5").Replace("every = 10", "every = 0.2");

    /// <summary>Crowded molecules of every kind on two membranes, one of which is of many balls.</summary>
    public const string Membranes = """
        seed = 5
        domain = { x = [-1, 1], y = [-1, 1], z = [0, 1.4], cells = 3, boundary = { x = "periodic" } }
        [surfaces]
        floor = { implicit = "z - 0.05 - 0.02*sin(pi*x)" }
        cell = { metaballs = [[0, 0, 0.7, 0.7], [0.1, 0, 0.7, 0.7], [0, 0.1, 0.7, 0.7], [-0.1, 0, 0.7, 0.7], [0.2, 0.1, 0.8, 0.7]], threshold = 0.8 }
        [[contacts]]
        between = ["cell", "floor"]
        gap = 0.02
        [species]
        R = { surface = "cell", diffusion = 0.1, initial = 40, radius = 0.01, encounter_height = 0.1 }
        L = { surface = "floor", diffusion = 0.3, count = 150, radius = 0.01, encounter_height = 0.1 }
        C = { surface = "cell", diffusion = 0.05 }
        D = { surface = "floor", diffusion = 0.1, steric_height = 0.1 }
        [[reactions]]
        name = "bridge"
        equation = "R + L <-> C"
        intrinsic_rate = 5
        intrinsic_reverse_rate = 30
        [[reactions]]
        equation = "2 L <-> D"
        intrinsic_rate = 0.3
        intrinsic_reverse_rate = 20
        [[reactions]]
        equation = "D -> D + L"
        rate = "2*(x > 0)"
        [[reactions]]
        equation = "R ->"
        rate = "t"
        [residences.contact]
        species = ["R", "C"]
        probe = 0.2
        threshold = 0.05
        [histograms]
        stays = { residence = "contact", range = [0, 0.3], bins = 6 }
        bridges = { reaction = "bridge", range = [0, 0.1], bins = 6 }
        [time]
        end = 0.51
        step = 0.0017
        [observables]
        bound = "integral(C)"
        [output]
        every = 0.17
        observe_every = 0.085
        """;

    /// <summary>A soft fluid and two kinds of ions between striped walls, one of which moves.</summary>
    public const string Electrolyte = """
        seed = 2
        domain = { x = [0, 6], y = [0, 3], z = [-4, 4], cells = [7, 4, 9], boundary = { x = "periodic", y = "periodic" } }
        potentials = [{ between = ["water", "water"], energy = "3*(1 - r)^2", cutoff = 1 }]
        walls = { charge = "0.2*sin(pi*x/3)", friction = "2*(x > 3)", z_max = { velocity = [0, 1, 0] } }
        electrostatics.field = [1, "sin(t)", 0]
        profiles.section = { along = ["x", "z"], bins = [3, 8], from = 0.1 }
        histograms.speeds = { species = "water", of = "vx", range = [-3, 3], bins = 6 }
        time = { end = 0.51, step = 0.0051 }
        output = { every = 0.255, observe_every = 0.102 }
        observables.current = "integral((2*plus - minus)*vx)"
        [species]
        water = { friction = 4, initial = 3, force = ["0.1*z", 0, 0] }
        plus = { charge = 2, diffusion = 0.2, count = 40, weight = 0.25, potential = "0.1*z^2" }
        minus = { charge = -1, diffusion = 0.4, count = 20 }
        """;
}

using RDHpc.Catalog;
using RDHpc.Numerics.Integrators;
using RDHpc.Numerics.Integrators.Exponential;

namespace RDHpc.Tests.Support;

/// <summary>Small models for every method, on which restarts and sessions are tried.</summary>
internal static class MethodTrials
{
    /// <summary>A method that is not listed fails those tests.</summary>
    private static readonly Dictionary<string, (string Model, string[] Keys)[]> Trials = new()
    {
        ["finite-element"] =
        [
            (Specimens.Tissue, []),
            (Specimens.Tissue, ["time.dense_output=true"]),
            (Specimens.Tissue, ["species.u.time_order=0.6", "time.step=0.03"]),
            (Specimens.Tissue, ["solver.stepper=etd-cn", "time.step=0.03"]),
            (Specimens.Tissue, ["solver.stepper=shifted-bdf2", "time.step=0.03", "solver.elements=simplex"]),
            (
                Specimens.Tissue,
                [
                    "species.u.order=1.5",
                    "species.u.boundary={x='periodic', y='absorbing'}",
                    "time.step=0.1",
                    "solver.stepper=etd2rk",
                ]
            ),
        ],
        ["graph"] =
        [
            (Specimens.Epidemic, []),
            (Specimens.Epidemic, ["species.I.time_order=0.6", "time.step=0.1"]),
            (Specimens.Epidemic, ["species.I.order=1", "time.step=0.1"]),
            (Specimens.Epidemic, ["species.I.order=1", "reactions=[]"]),
        ],
        ["finite-difference"] =
        [
            .. from stepper in Specimens.Steppers
            from step in new[] { "", ", step = 0.003" }
            select (Specimens.Tangle, new[] { $"solver.stepper={stepper}", $"time={{end = 0.5{step}}}" }),
            .. from scheme in TimeSchemes.All
            where !scheme.IsExplicit && scheme.Implicitness != Implicitness.Exponential
            select (
                Specimens.Tangle,
                new[] { $"solver.stepper={scheme.Name}", "time.step=0.03", "domain.cells=[5,8,4]" }
            ),
            .. from scheme in TimeSchemes.All
            where scheme is ExponentialScheme || (scheme.IsExplicit && !Specimens.Steppers.Contains(scheme.Name))
            let step = scheme.NeedsEvenSteps ? 0.0001 : 0.003
            select (
                Specimens.Heat,
                new[]
                {
                    $"solver.stepper={scheme.Name}",
                    "species.u.source=u^2",
                    $"time={{end=0.5, step={step}}}",
                    "output.every=0.2",
                }
            ),
            .. from stepper in new[] { "dormand-prince", "sdirk4" }
            select (
                Specimens.Tangle,
                new[] { $"solver.stepper={stepper}", "time.dense_output=true", "domain.cells=[5,8,4]" }
            ),
            (Specimens.Heat, ["domain.cells=300", "time={end=0.5, dense_output=true}", "output.every=0.2"]),
            (Specimens.Heat, ["solver.stepper=exact", "time.end=0.5", "output.every=0.2"]),
            (
                Specimens.Heat,
                ["species.u.noise=u", "solver.stepper=imex-euler", "time={end=0.5, step=0.003}", "output.every=0.2"]
            ),
            (Repository.Example("nonlocal-fisher-kpp"), ["time.end=0.5", "output.every=0.2"]),
            (
                Repository.Example("caputo-fabrizio-enzyme"),
                ["domain.cells=[40, 50]", "time={end=0.5, step=0.03}", "output.every=0.2"]
            ),
            (Specimens.Tangle, ["species.c.time_order=0.6", "time.step=0.03", "domain.cells=[5,8,4]"]),
            (Specimens.Heat, ["domain.cells=300", "time.end=0.5", "output.every=0.2"]),
            (Specimens.Heat, ["species.u.noise=u", "time={end=0.5, step=0.003}", "output.every=0.2"]),
        ],
        ["spectral"] =
        [
            (Repository.Example("subdiffusion"), ["time={end=0.5, step=0.003}", "output={every=0.2}"]),
            .. from stepper in new[] { "etdrk4", "etd2ab", "imex-euler", "rk4" }
            select (
                Repository.Example("gray-scott"),
                new[]
                {
                    $"solver.stepper={stepper}",
                    "domain.cells=[12,9]",
                    "species.v.initial=random()",
                    "species.v.noise=0.01*v",
                    "time={end=0.5, step=0.0001}",
                    "output={every=0.2}",
                }
            ),
        ],
        ["green"] =
        [
            (Repository.Example("one-sided-diffusion"), ["time.end=0.5", "output.every=0.2"]),
            (
                Repository.Example("one-sided-diffusion"),
                ["time={end=0.5, step=0.03}", "solver.weights=product", "solver.stepper=crank-nicolson"]
            ),
        ],
        ["grunwald"] =
        [
            (
                Repository.Example("riesz-front"),
                [
                    "domain.cells=[210, 12]",
                    "time={end=0.5, step=0.03}",
                    "output.every=0.2",
                    "solver.stepper=implicit-euler",
                ]
            ),
        ],
        ["mixed-galerkin"] =
        [
            (Repository.Example("nonlocal-bar"), ["species.v={order=1.8, sides=[1, 2], source='x'}"]),
        ],
        ["spectrum-doubling"] =
        [
            .. from solver in new[] { "direct", "gmres" }
            select (
                Repository.Example("half-diffusion"),
                new[]
                {
                    $"solver.linear_solver={solver}",
                    "domain.cells=15",
                    "time={end=0.5, step=0.0001}",
                    "solver.window=0.07",
                    "output.every=0.2",
                    "species.u.source=sin(x + t)",
                }
            ),
        ],
        ["legendre"] =
        [
            .. from history in new[] { "exponentials", "full" }
            select (
                Repository.Example("thermistor"),
                new[] { "time={end=0.5, step=0.003}", $"solver.history={history}" }
            ),
            (
                Repository.Example("fractional-spiral"),
                ["solver.degree=[12, 9]", "time={end=0.5, step=0.03}", "output.every=0.2"]
            ),
        ],
        ["bernstein"] = [(Repository.Example("bernstein-logistic"), ["time={end=0.5}", "output.every=0.2"])],
        ["gillespie"] =
        [
            (
                Repository.Example("gene-expression"),
                [
                    "ensemble={}",
                    "time.end=0.5",
                    "solver.system_size=50",
                    "parameters.on=50",
                    "output={every=0.2}",
                    "events.0.when=t > 0.25",
                ]
            ),
            (
                Repository.Example("gene-expression"),
                [
                    "ensemble={}",
                    "time.end=0.5",
                    "output={every=0.2}",
                    "reactions=[{equation = '-> protein', rate = '900*sin(9*t)^2'}]",
                ]
            ),
        ],
        ["multiparticle"] = [(Specimens.Counts, []), (Specimens.Counts, ["solver.mode=mean"])],
        ["lattice-walk"] =
        [
            .. from mode in new[] { "counts", "walkers", "mean" }
            from scheme in new[] { "product", "compact" }
            select (Specimens.Counts, (string[])[.. Specimens.Walk, $"solver.mode={mode}", $"solver.scheme={scheme}"]),
        ],
        ["brownian"] =
        [
            (Specimens.Particles, Specimens.Scheme("detailed-balance")),
            (Specimens.Particles, ["time.step=0.0001", "species.A.initial=0.3", "species.B.count=100"]),
        ],
        ["surface"] =
        [
            (Specimens.Membranes, []),
            (Specimens.Membranes, ["reactions=[{equation='R -> 2 R', rate=1}]", "histograms={}"]),
        ],
        ["condiff-dpd"] =
        [
            (Specimens.Electrolyte, []),
            (Specimens.Electrolyte, ["species={water={friction=4, initial=3}}", "observables={}"]),
        ],
        ["lattice-gas"] =
        [
            .. from capacity in new[] { 1, 3 }
            select (
                Repository.Example("lattice-predator-prey"),
                new[]
                {
                    $"solver.capacity={capacity}",
                    "domain={x = [0, 21], y = [0, 17], cells = [21, 17], boundary = {x = 'periodic'}, inside = 'x + y - 4'}",
                    "time.end=50",
                    "output={every = 20, observe_every = 7}",
                }
            ),
        ],
    };

    /// <summary>Each case is a model and the keys to set.</summary>
    public static IEnumerable<TestCaseData> EveryMethod =>
        from method in MethodCatalog.All
        from trial in Trials[method.Name]
        select new TestCaseData(
            trial.Model,
            trial.Keys.Append($"solver.method={method.Name}").ToArray()
        ).SetArgDisplayNames([method.Name, .. trial.Keys]);
}

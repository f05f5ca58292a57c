using RDHpc.Kernels;
using RDHpc.Numerics.Integrators.Exponential;
using RDHpc.Parallel;

namespace RDHpc.Numerics.Integrators;

/// <summary>
/// One rank's part of the ordinary differential equations M du/dt = F(t, u) that the method of lines makes of a model.
/// It is all that integrators know of grids, meshes, graphs and bases. At Dirichlet points u is given, not integrated.
/// All methods are collective.
/// </summary>
internal interface ISemidiscretization
{
    VectorSpace Space { get; }

    /// <summary>The present u. A stepper may put another vector in its place, which saves a copy.</summary>
    Field Solution { get; set; }

    /// <summary>The name of each component of a vector.</summary>
    IReadOnlyList<string> ComponentNames { get; }

    /// <summary>True if F is affine in u.</summary>
    bool IsLinear { get; }

    /// <summary>The random part of F, if it has one.</summary>
    IRandomForcing? Noise { get; }

    /// <summary>The equations as du/dt = Lu + N(t, u), for exponential schemes.</summary>
    ISemilinearSplit SemilinearSplit { get; }

    /// <summary>The order of a component's Caputo derivative in time; 1 for the ordinary one.</summary>
    double TimeOrder(int component);

    /// <summary>Gives the function M⁻¹F(t, u), which is 0 at Dirichlet points.</summary>
    RateFunction CompileRate();

    /// <summary>Gives the Dirichlet points of a vector their values at a time.</summary>
    void ImposeDirichlet(double time, Field u);

    /// <summary>Gives the Dirichlet points of a rate the time derivatives of their values.</summary>
    void ImposeDirichletRate(double time, Field rate);

    /// <summary>Gershgorin's bound on the spectrum of the Jacobian at the present solution.</summary>
    double JacobianNorm(double time);

    /// <summary>Compiles one row of a tableau.</summary>
    /// <param name="isChecked">True if a result that is not finite must end the run.</param>
    StageUpdate CompileStageUpdate(IReadOnlyList<double> weights, bool isChecked);

    /// <summary>Compiles the error weights of an embedded pair.</summary>
    ErrorEstimate CompileErrorEstimate(IReadOnlyList<double> weights);

    IStageSolver CreateStageSolver(StageForm form);

    /// <summary>Explicit stages that take one pass through memory each, or null if it has none.</summary>
    /// <param name="accumulates">True if each stage also adds its rate to a running sum.</param>
    IFusedStages? FuseExplicitStages(bool accumulates);

    /// <summary>A faster way through the stages of an exponential scheme, or null if it has none.</summary>
    IExponentialStages? FuseExponentialStages(ExponentialTableau tableau);
}

/// <summary>rate ← M⁻¹F(time, u)</summary>
internal delegate void RateFunction(double time, Field u, Field rate);

/// <summary>result ← origin + h Σ weights[j]·slopes[j], with the Dirichlet values of the time.</summary>
internal delegate void StageUpdate(double time, double h, Field origin, Field[] slopes, Field result);

/// <summary>Adds to the norms the error h Σ weights[j]·slopes[j] of a step from the origin to the solution.</summary>
internal delegate void ErrorEstimate(double h, Field origin, Field[] slopes, StepNorms norms);

/// <summary>For each component, the maximum norms of a step's error, and of the solution before and after it.</summary>
internal sealed class StepNorms(int components)
{
    public int Components => components;

    /// <summary>The three norms of one component after another.</summary>
    public Totals Maxima { get; } = new(Combine.Max, 3 * components);

    public double Error(int component) => Maxima[3 * component];

    public double Before(int component) => Maxima[3 * component + 1];

    public double After(int component) => Maxima[3 * component + 2];
}

/// <summary>A part of F that is random, and constant within each step.</summary>
internal interface IRandomForcing
{
    /// <summary>Collective. Draws the forcing of the step with this number.</summary>
    void Draw(long number, TimeStep step);
}

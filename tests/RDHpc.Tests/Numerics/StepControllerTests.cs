using RDHpc.Numerics.Integrators;

namespace RDHpc.Tests.Numerics;

public class StepControllerTests
{
    private static readonly TimeStep Step = new(1, 0.1, 1.1);

    [Test]
    public void AnErrorIsMeasuredAgainstTheLargerOfTheTwoLevels() =>
        Assert.That(
            new StepController(new StepOptions(1e-3)).RelativeError(Norms([2e-3, 1, 4]), isLastResort: false),
            Is.EqualTo(0.5)
        );

    [Test]
    public void AnAbsoluteToleranceAddsToTheRelativeOneOfItsOwnComponent()
    {
        var controller = new StepController(new StepOptions(0.25) { AbsoluteTolerances = [null, 3] });

        Assert.That(controller.RelativeError(Norms([0, 1, 1], [2, 4, 4]), isLastResort: false), Is.EqualTo(0.5));
        Assert.That(controller.RelativeError(Norms([2, 4, 4], [0, 1, 1]), isLastResort: false), Is.EqualTo(2));
    }

    [Test]
    public void AStepThatIsNotFiniteIsRejectedAndShortenedMost([Values(0, 2)] int place)
    {
        var controller = new StepController(new StepOptions(1e-3));
        double[] norms = [0, 1, 1];
        norms[place] = double.NaN;

        Assert.That(controller.Judge(Step, controller.RelativeError(Norms(norms), isLastResort: false), 5), Is.False);
        Assert.That(controller.State.Proposal, Is.EqualTo(0.02).Within(1e-15));
    }

    /// <summary>With an error of C·h⁵, the steps must settle a little below the one whose error is just allowed.</summary>
    [Test]
    public void StepsSettleBelowTheLongestThatIsAllowed()
    {
        const double longest = 0.03;
        var controller = new StepController(new StepOptions(1));
        for (int attempt = 0; attempt < 100; attempt++)
        {
            double h = controller.NextLength(0);
            controller.Judge(new TimeStep(0, h, h), Math.Pow(h / longest, 5), errorOrder: 5);
        }

        Assert.That(controller.NextLength(0), Is.InRange(0.8 * longest, longest));
        Assert.That(controller.State.RejectedSteps, Is.Zero);
    }

    /// <param name="components">For each, the error, and the solution before and after.</param>
    private static StepNorms Norms(params double[][] components)
    {
        var norms = new StepNorms(components.Length);
        foreach ((int index, double value) in components.SelectMany(values => values).Index())
        {
            norms.Maxima.Add(index, [value]);
        }

        return norms;
    }
}

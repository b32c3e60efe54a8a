using Stepwell.Expressions;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.LinearAlgebra;

namespace Stepwell.Tests.Foundation;

/// <summary>Each mistake here stays inside the padding, so it is harmless where nothing is asserted.</summary>
public sealed class AssertionTests
{
    private readonly VectorSpace space = new(3, Workers.Single, null);
    private readonly AlignedArray two = new(2), three = new(3);

    [Fact]
    public void AVectorOfAnotherLengthIsFound() => IsFound(() => space.AddScaled(1, two, three), "2 elements");

    [Fact]
    public void PaddingThatIsNotZeroIsFound()
    {
        three.Padded[5] = 1;
        IsFound(() => space.Dot(three, three), "padding");
    }

    [Fact]
    public void ASliceOffACacheLineIsFound() => IsFound(() => three.Slice(1, 2), "start % Block");

    [Fact]
    public void AStateTooShortForAnEvaluatorIsFound()
    {
        var graph = new ExpressionGraph();
        ScalarEvaluator evaluator =
            new GraphFunction(graph, [graph.State(2)]).CreateScalar(Compilation.Never, Workers.Single);
        evaluator.Bind([], []);
        IsFound(() => evaluator.Run(0, two, three), "3 are used");
    }

    [Fact]
    public void ARightSideTooShortForTheFactorsIsFound()
    {
        RealFactors factors = StaticLu.Plan(SparsityPattern.Banded(3, 0, 0), [true, true, true], true, 100)
            .CreateReal(Compilation.Never);
        factors.Factor(three, default, 1);
        IsFound(() => factors.Solve(two), "x has 2 elements");
    }

    [Fact]
    public void ARunDoesNotTurnAFailedAssertionIntoAFailureOfTheProblem() => IsFound(
        () => new OdeProblem([1], (_, _, _) => space.Copy(two, three)).Solve(0, 1), "2 elements");

    [Theory]
    [InlineData(-1)]
    [InlineData(3)]
    public void EveryBuildChecksAnIndex(int index) => Assert.Throws<IndexOutOfRangeException>(() => three[index]);

    private static void IsFound(Action mistake, string words)
    {
        Exception thrown = Record.Exception(mistake);
#if ASSERTIONS
        Assert.Contains(words, Assert.IsType<AssertionException>(thrown).Message);
#else
        Assert.True(thrown is null, $"The check for '{words}' is in a build without assertions.");
#endif
    }
}

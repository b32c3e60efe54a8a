namespace Stepwell.Tests.Ensembles;

public class LaneAbilitiesTests
{
    private static readonly OdeProblem Decay = OdeProblem.Parse("state x = 1\nx' = -x\ntime 0 to 1");

    [Fact]
    public void AnOptionThatLanesDoNotListHasMembersSolvedAlone()
    {
        Assert.True(new Ensemble(Decay, ["x"], new() { MaxStep = 0.1 }).UsesLanes);
        Assert.False(new Ensemble(Decay, ["x"], new() { Substeps = 2 }).UsesLanes);
    }

    /// <summary>Options and models are compared whole. A problem cannot be, so its settings are listed here.</summary>
    [Fact]
    public void ANewSettingOfAProblemHasToBeConsideredInLaneAbilities() => Assert.Equal(
        [
            "Distribution", "Events", "Halo", "Interval", "IsLinear", "Jacobian", "JacobianProduct", "JumpTimes",
            "Mass", "NonNegative", "ParametricJacobian", "Preconditioner", "Sparsity", "StateNames", "Team",
        ],
        typeof(OdeProblem).GetProperties().Where(property => property.CanWrite).Select(p => p.Name).Order());
}

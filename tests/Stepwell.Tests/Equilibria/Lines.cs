namespace Stepwell.Tests.Equilibria;

/// <summary>Models on one line, with semicolons between their statements.</summary>
internal static class Lines
{
    public static OdeProblem Model(string text) => OdeProblem.Parse(text.Replace(';', '\n'));

    public static BranchPoint[] Special(this Branch branch)
    {
        Assert.True(branch.Failure is null, branch.Failure?.Message);
        return [.. branch.Points.Where(point => point.Kind != BranchPointKind.Ordinary)];
    }

    public static void HasSpecial(this Branch branch, double tolerance, params (BranchPointKind, double)[] expected)
    {
        Assert.Equal(expected.Select(point => point.Item1), branch.Special().Select(point => point.Kind));
        Assert.All(branch.Special(), (point, k) => Assert.Equal(expected[k].Item2, point.Parameter, tolerance));
    }
}

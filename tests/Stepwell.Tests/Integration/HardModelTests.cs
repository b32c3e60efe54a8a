using static Stepwell.Tests.Integration.Check;

namespace Stepwell.Tests.Integration;

/// <summary>Models on which every step can pass its error test while the answer is wrong.</summary>
public class HardModelTests
{
    public static TheoryData<string> Methods => ["auto", "radau", "bdf", "rodas5p", "esdirk4"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void SaturatedKineticsDoNotRunOnBelowZero(string method)
    {
        // Beyond the pole at -K the rate is positive again. The jumps restart the run while a is noise.
        foreach (string k in (string[])["1e-8", "3e-8", "1e-7", "1e-6", "1e-5"])
        {
            OdeProblem problem = OdeProblem.Parse($"""
                state a = 1, b = 0, c = 0
                let first = 3*a/({k} + a), second = b/({k} + b)
                a' = -first + if(mod(t, 20) > 19, 5, 0)
                b' = first - second
                c' = second
                """);
            Near(21, problem.Solve(0, 95, Using(method, 1e-4, 1e-7)).Final[2], 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ATitrationDoesNotLeapToANegativeRoot(string method)
    {
        foreach (string k in (string[])["1e-8", "1e-6", "1e-5", "5e-4"])
        {
            string model = "state h = 1e-3, a = 0; a' = 0.02; time 0 to 100; "
                + $"0 = h - 1e-14/h + a - 0.1*{k}/({k} + h)";
            Near(1e-14 / 1.9, Final(model, method), 3e-3);
        }
    }

    private static double Final(string model, string method)
    {
        OdeProblem problem = OdeProblem.Parse(model.Replace(';', '\n'));
        return problem.Solve(Using(method, 1e-6, 1e-9) with { OutputTimes = [problem.Interval!.Value.To] }).Final[0];
    }
}

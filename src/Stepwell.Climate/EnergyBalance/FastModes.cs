using static System.FormattableString;

#if NET9_0_OR_GREATER
using VectorChange = System.Action<System.Span<double>>;
#endif

namespace Stepwell.Climate.EnergyBalance;

/// <summary>
/// What fixed steps do to the model's fastest modes. It is measured by running the method on y' = −y, so it holds for
/// any method. The model's eigenvalues are real, or nearly so.
/// </summary>
internal sealed class FastModes(HeatEquation equation, Method method, int stepsPerYear)
{
    private const string Remedy = "Use an implicit method such as backward-euler or crank-nicolson";
    private const int PowerIterations = 1500;

    /// <summary>Every method that is of any use on decay is stable on y' = −y with this step.</summary>
    private const double ShortStep = 0.1;

    /// <summary>Gershgorin's bound on the rate of decay, per year.</summary>
    private readonly double rateBound = 2 * Enumerable.Range(0, equation.Size).Max(equation.OwnRate);

    /// <summary>
    /// With ice these modes are in the fast part, which such a method takes in substeps that suit it.
    /// </summary>
    private bool Subcycles => equation.Model.HasIce && method is SplitExplicitMethod or MultirateMethod;

    /// <summary>Refuses a step at which the run would blow up, and says why.</summary>
    public void RequireStability()
    {
        if (Subcycles || (IsStable(ShortStep) && IsStable(rateBound / stepsPerYear)))
        {
            return;
        }

        (double rate, int point) = FastestMode();
        double limit = StabilityLimit(rate / stepsPerYear);
        if (limit < rate / stepsPerYear)
        {
            throw new ArgumentException(limit == 0
                ? $"{method.Name} is unstable on a model that only decays, however short the step. {Remedy}."
                : Explain(rate, point, limit / rate));
        }
    }

    /// <summary>
    /// A method such as Crank-Nicolson hardly damps the fastest modes: a year takes the share c / rate off them, so
    /// their distance from the cycle is rate / c times their change. Null for a method that damps them.
    /// </summary>
    public VectorChange? Preconditioner()
    {
        double left = Subcycles ? 0 : Decay(rateBound / stepsPerYear, Math.Min(stepsPerYear, 10_000))[^1];
        if (left is < 0.5 or >= 1 || rateBound < 10 * stepsPerYear)
        {
            return null;
        }

        double c = -Math.Log(left) * rateBound;
        double[] decay = new double[equation.Size];
        return change =>
        {
            equation.Decay(change, decay);
            for (int point = 0; point < change.Length; point++)
            {
                change[point] += decay[point] / c;
            }
        };
    }

    private static string Duration(double years) => (years * Materials.SecondsPerYear) switch
    {
        < 3600 and var seconds => Invariant($"{seconds:G4} s"),
        < 2 * 86400 and var seconds => Invariant($"{seconds / 3600:G3} hours"),
        var seconds => Invariant($"{seconds / 86400:G4} days"),
    };

    private string Explain(double rate, int point, double longestStep)
    {
        string cause = rate > 1.5 * equation.OwnRate(point)
            ? $"a zigzag between neighbouring points near {equation.Names[point]}, where the meridians crowd together,"
            : "the fastest disturbance";
        return $"{method.Name} is unstable on this model with steps longer than {Duration(longestStep)}, and "
            + $"{stepsPerYear} steps a year are {Duration(1.0 / stepsPerYear)} each. The model is stiff: {cause} "
            + $"fades within {Duration(1 / rate)}, and a longer step overshoots it by more each time. "
            + Invariant($"{Remedy}, or at least {Math.Ceiling(1 / longestStep):F0} steps a year.");
    }

    /// <summary>
    /// The power method, from a zigzag on the quickest points. Returns the rate, and where its mode peaks.
    /// </summary>
    private (double Rate, int Point) FastestMode()
    {
        double[] mode = [.. Enumerable.Range(0, equation.Size)
            .Select(point => (point % 2 == 0 ? 1 : -1) * Math.Pow(2 * equation.OwnRate(point) / rateBound, 8))];
        double[] next = new double[mode.Length];
        double rate = 0, before = -1;
        for (int iteration = 0; iteration < PowerIterations && Math.Abs(rate - before) > 1e-11 * rate; iteration++)
        {
            equation.Decay(mode, next);
            (before, rate) = (rate, Length(next) / Length(mode));
            for (int point = 0; point < mode.Length; point++)
            {
                // Far from its peak a mode would sink to subnormal numbers, which are slow.
                mode[point] = Math.Abs(next[point]) > 1e-100 ? next[point] / rate : 0;
            }
        }

        return (rate, Enumerable.Range(0, mode.Length).MaxBy(point => Math.Abs(mode[point])));

        static double Length(double[] v) => Math.Sqrt(v.Sum(value => value * value));
    }

    /// <summary>The longest stable step on y' = −y, if that is less than <paramref name="wanted"/>.</summary>
    private double StabilityLimit(double wanted)
    {
        (double stable, double unstable) = (ShortStep, wanted);
        if (!IsStable(stable))
        {
            return 0;
        }

        if (wanted <= stable || IsStable(wanted))
        {
            return double.PositiveInfinity;
        }

        while (unstable > stable * (1 + 1e-9))
        {
            double middle = Math.Sqrt(stable * unstable);
            (stable, unstable) = IsStable(middle) ? (middle, unstable) : (stable, middle);
        }

        return stable;
    }

    /// <summary>Many steps, so that a multistep method's spurious solutions have time to show.</summary>
    private bool IsStable(double step)
    {
        int steps = method is TabulatedMethod ? 4 : 1000;
        double[] sizes = Array.ConvertAll(Decay(step, steps), Math.Abs);
        return sizes[^(steps / 4)..].Max() <= Math.Max(1e-6, sizes[(steps / 4)..(steps / 2)].Max() * (1 + 1e-12));
    }

    /// <summary>y after each step. From where the run fails, it is infinite.</summary>
    private double[] Decay(double step, int steps)
    {
        OdeProblem test = new([1], (_, y, slope) => slope[0] = -y[0]) { IsLinear = true };
        Integrator integrator =
            test.CreateBatchRun(0, double.PositiveInfinity, new SolveOptions { Method = method, FixedStep = step });
        double[] values = new double[steps];
        try
        {
            for (int k = 0; k < steps; k++)
            {
                integrator.Step();
                values[k] = integrator.State[0];
            }
        }
        catch (SolveException)
        {
            values[^1] = double.PositiveInfinity;
        }

        return values;
    }
}

namespace Stepwell.Climate.Flow;

/// <summary>
/// Finds the longest stable step of any method by running it on single Fourier modes of a model. The scalar test
/// equation would not do: it overstates the limit of an IMEX pair, whose two parts here do not commute.
/// </summary>
/// <remarks>
/// A mode has three complex amplitudes, as pressure and two velocities have:
/// p' = −ωe u − ωi w, u' = ωe p and w' = ωi p, each plus (i·advection − diffusion) times itself. The terms with ωi
/// are the fast part. A method that amplifies waves at any step counts as stable while they grow little over the run.
/// </remarks>
internal sealed class StabilityProbe(Method method, Frequencies rates, double duration)
{
    private const int FewestSteps = 1000, MostSteps = 4000;
    private const int ValuesPerMode = 6;
    private const double HarmlessGrowth = 4;

    /// <summary>A method that is stable when the fastest explicit mode turns this far in a step has no limit.</summary>
    private const double LongestTurn = 40;

    private bool IsSplit => method is ImexMethod or SemiImplicitMethod;

    /// <summary>
    /// The limit in seconds; infinite if there is none, and 0 if it is under the shortest step of interest.
    /// </summary>
    public double Limit(double shortest)
    {
        double waves = double.Hypot(rates.ExplicitWaves, IsSplit ? 0 : rates.ImplicitWaves);
        double fastest = rates.Advection + rates.Diffusion + waves, stable = 0.5 / fastest, unstable = 2 * stable;
        for (; !IsStable(stable); (unstable, stable) = (stable, stable / 2))
        {
            if (stable < shortest)
            {
                return 0;
            }
        }

        for (; IsStable(unstable); (stable, unstable) = (unstable, 1.6 * unstable))
        {
            if (unstable * fastest > LongestTurn)
            {
                return double.PositiveInfinity;
            }
        }

        while (unstable > 1.002 * stable)
        {
            double middle = (stable + unstable) / 2;
            (stable, unstable) = IsStable(middle) ? (middle, unstable) : (stable, middle);
        }

        return stable;
    }

    private bool IsStable(double step)
    {
        double steps = Math.Max(duration / step, FewestSteps), tried = Math.Min(Math.Ceiling(steps), MostSteps);
        double[] implicitRates = ImplicitRates(step);
        double[] start = [.. implicitRates.SelectMany(_ => (double[])[1, 0, 0, 0, 0, 0])];
        var fast = new OdeProblem(start, (_, y, dy) => Fast(implicitRates, y, dy))
        {
            IsLinear = true,
            Preconditioner = () => new FastSolver(implicitRates),
        };
        OdeProblem split = OdeProblem.Split(fast, Slow);
        OdeProblem problem = IsSplit ? split : split with { IsLinear = true, Preconditioner = null };
        var options = new SolveOptions { Method = method, FixedStep = step, Compilation = Compilation.Never };
        Integrator run = problem.CreateBatchRun(0, tried * step, options);

        // The start of a multistep method, and a mode that is not normal, may give a factor of their own.
        double allowed = (method is RungeKuttaMethod ? 1 : 1.5) * Math.Pow(HarmlessGrowth, tried / steps), size = 0;
        while (size <= allowed && run.NextRow())
        {
            size = FlowRun.Largest(run.State);
        }

        return size <= allowed && run.Status == SolveStatus.Success;
    }

    /// <summary>
    /// A pair can be unstable in a narrow band, where the implicit wave turns a few radians in a step.
    /// </summary>
    private double[] ImplicitRates(double step)
    {
        IEnumerable<double> band = Enumerable.Range(0, 36).Select(n => 0.3 * Math.Pow(1.12, n) / step);
        double highest = rates.ImplicitWaves;
        return IsSplit ? [0, .. band.Where(rate => rate < highest), highest] : [highest];
    }

    private static void Fast(double[] implicitRates, ReadOnlySpan<double> y, Span<double> dy)
    {
        for (int n = 0; n < y.Length; n += ValuesPerMode)
        {
            double rate = implicitRates[n / ValuesPerMode];
            (dy[n], dy[n + 2], dy[n + 4]) = (-rate * y[n + 4], 0, rate * y[n]);
            (dy[n + 1], dy[n + 3], dy[n + 5]) = (-rate * y[n + 5], 0, rate * y[n + 1]);
        }
    }

    private void Slow(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        for (int n = 0; n < y.Length; n += 2)
        {
            dy[n] = (-rates.Diffusion * y[n]) - (rates.Advection * y[n + 1]);
            dy[n + 1] = (-rates.Diffusion * y[n + 1]) + (rates.Advection * y[n]);
        }

        for (int n = 0; n < y.Length; n += ValuesPerMode)
        {
            for (int part = n; part < n + 2; part++)
            {
                dy[part] -= rates.ExplicitWaves * y[part + 2];
                dy[part + 2] += rates.ExplicitWaves * y[part];
            }
        }
    }

    private sealed class FastSolver(double[] implicitRates) : Preconditioner
    {
        private double step;

        public override bool IsExact => true;

        public override void Prepare(double t, ReadOnlySpan<double> y, double gamma) => step = gamma;

        public override void Solve(Span<double> b)
        {
            for (int n = 0; n < b.Length; n += ValuesPerMode)
            {
                double turn = step * implicitRates[n / ValuesPerMode], scale = 1 / (1 + (turn * turn));
                for (int p = n; p < n + 2; p++)
                {
                    (b[p], b[p + 4]) = (scale * (b[p] - (turn * b[p + 4])), scale * (b[p + 4] + (turn * b[p])));
                }
            }
        }
    }
}

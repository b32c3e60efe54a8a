using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Steppers.Multistep;
using Stepwell.Systems;

namespace Stepwell.Periodic;

/// <summary>
/// The Poincaré map Φ, which takes a state to the state one period later. It also knows how finely it can tell states
/// apart. For a multistep method with fixed steps, its vectors go on with the method's history, which has to repeat as
/// well. The limits were tuned on the problems in the tests of periodic searches.
/// </summary>
internal sealed class PeriodMap
{
    // Periods are integrated at this share of the user's tolerances or finer: down to this rtol, or if rtol is 0, down
    // to this share of atol.
    private const double UsualTightening = 0.01, FinestRelativeTolerance = 1e-13, FinestAbsoluteShare = 1e-4;

    // The errors of Φ may move the cycle by this share of the tolerance. Finer steps must gain this factor to be taken.
    private const double ErrorShare = 0.1, WorthwhileTightening = 0.1;

    // The relative error that rounding builds up over a period, and how many times that a tolerance is at least.
    private const double Rounding = 2e-14, RoundingsPerTolerance = 10;

    // Times that agree to this share are one instant, and a number of steps this near a whole one is whole.
    private const double SameInstant = 1e-14, WholeSteps = 1e-9;

    private readonly PeriodicOptions options;
    private readonly double[] userAbsolute;
    private readonly double[] sample;
    private readonly int length;
    private Integrator integrator;
    private Counters counters;
    private double tightening;

    public PeriodMap(OdeProblem problem, double period, PeriodicOptions options)
    {
        (Problem, Period, this.options) = (problem, period, options);
        From = options.Start ?? problem.Interval?.From ?? 0;
        if (From + period == From)
        {
            throw new ArgumentException("The period is so short that adding it to the start time changes nothing.");
        }

        userAbsolute = new ErrorScale(problem, options.Solver, new(problem.Size, Workers.Single, null))
            .Absolute.Span.ToArray();
        tightening = Feasible(UsualTightening);
        integrator = CreateIntegrator(From);
        sample = new double[problem.Size];
        length = problem.Size * (1 + PastStates());
        Space = length == problem.Size ? System.Context.Space : new(length, Workers.Single, problem.Distribution);
        (Size, Tolerance, Noise) = (NewVector(), NewVector(), NewVector());
        IsAffine = System.IsLinear && !HasEvents
            && Array.TrueForAll(problem.Compiled?.Frozen(false).Jumps ?? [], jump => jump.IsTimed);
        bool hasSeries = options.Observer is not null || options.Norm != PeriodicNorm.Maximum;
        Series = hasSeries ? new PeriodSeries(problem.Size, options, Space) : null;
    }

    public OdeProblem Problem { get; }

    public double From { get; }

    public double Period { get; }

    public OdeSystem System => integrator.System;

    public VectorSpace Space { get; }

    public bool HasEvents => Problem.HasEvents;

    /// <summary>
    /// Whether Φ(x) = A x + b, so that there is at most one isolated cycle and extrapolation is exact.
    /// </summary>
    public bool IsAffine { get; }

    public PeriodSeries? Series { get; }

    /// <summary>The largest magnitude of each state in the last period that was measured.</summary>
    public AlignedArray Size { get; }

    /// <summary>For each state, the change that counts as none.</summary>
    public AlignedArray Tolerance { get; }

    /// <summary>For each state, the change that the errors of the integration could cause.</summary>
    public AlignedArray Noise { get; }

    public string? Warning => integrator.Warning;

    /// <summary>Where the event that cut the last period short was written, if one did.</summary>
    public string? StoppedBy => integrator.StoppedBy;

    public SolveStatistics Statistics => counters.Report(integrator.Loop.Stepper.Name, Space.Workers);

    /// <summary>With fixed steps, Φ of a linear problem has no errors that differ from one state to the next.</summary>
    private bool IsSmooth => IsAffine && options.Solver.FixedStep is not null;

    public AlignedArray NewVector() => new(length);

    /// <summary>The part of a vector that is the problem's state.</summary>
    public Span<double> StateIn(AlignedArray vector) => vector.Span[..Problem.Size];

    /// <summary>Another problem with the same states, as the integrator of a period would see it.</summary>
    public OdeSystem SystemOf(OdeProblem other) => other.Size == Problem.Size
        ? other.CreateRun(From, From + Period, Finer()).System
        : throw new ArgumentException($"The approximation has {other.Size} states, and the problem {Problem.Size}.");

    /// <summary>Puts an integrator at the start of a period.</summary>
    public void Place(Integrator runner, AlignedArray start)
    {
        runner.Reset(From, StateIn(start));
        HandHistory(runner, start);
    }

    /// <summary>Integrates a period, and takes its time series and its scales.</summary>
    public void Measure(AlignedArray start, AlignedArray end)
    {
        Size.Span.Clear();
        int next = 0;
        Integrate(start, end, afterStep: () =>
        {
            Enlarge(StateIn(Size), integrator.State);
            while (Series is not null && next < options.Samples && TakeSample(next))
            {
                next++;
            }
        });

        double relative = options.Solver.RelativeTolerance;
        for (int i = 0; i < Size.Length; i++)
        {
            Size[i] = Size[i % Problem.Size];
            double absolute = userAbsolute[i % Problem.Size];
            double allowed = absolute + (relative * Size[i]);
            Tolerance[i] = options.Tolerance ?? Math.Max(allowed, RoundingsPerTolerance * Rounding * Size[i]);
            Noise[i] = (IsSmooth ? Rounding * absolute : tightening * allowed) + (Rounding * Size[i]);
        }

        if (IsSmooth && options.Tolerance is not null)
        {
            // All states are in one unit, so the rounding of the large ones reaches the small.
            Noise.Span.Fill(Rounding * Math.Max(Largest(Size), options.Tolerance.Value));
        }
    }

    /// <summary>Integrates a period, and leaves no trace of it but in the counts.</summary>
    public void Integrate(AlignedArray start, AlignedArray end, Action? afterStep = null)
    {
        Place(integrator, start);
        try
        {
            while (integrator.Step())
            {
                afterStep?.Invoke();
            }
        }
        finally
        {
            counters.Add(System.Context.Counters);
        }

        integrator.State.CopyTo(end);
        HistoryOf(integrator)?.Read(end.Span[Problem.Size..]);
    }

    /// <summary>Integrates the period after the first. False where the problem cannot be solved that far.</summary>
    public bool TryIntegrateLater(AlignedArray start, AlignedArray end)
    {
        Integrator later = CreateIntegrator(From + Period);
        later.Reset(From + Period, StateIn(start));
        HandHistory(later, start);
        while (later.NextRow())
        {
        }

        counters.Add(later.System.Context.Counters);
        later.State.CopyTo(end);
        return later.Status != SolveStatus.Cancelled ? later.Failure is null : throw new SolveException(later.Failure!);
    }

    /// <summary>
    /// Integrates more finely if an error of Φ moves the cycle by <paramref name="gain"/> times as much, and that
    /// is beyond the tolerance. False if nothing has changed.
    /// </summary>
    public bool TightenFor(double gain)
    {
        double wanted = Feasible(ErrorShare / gain);
        if (IsSmooth || wanted > WorthwhileTightening * tightening)
        {
            return false;
        }

        tightening = wanted;
        integrator = CreateIntegrator(From);
        return true;
    }

    public double Largest(AlignedArray v)
    {
        double largest = 0;
        foreach (double value in v.Span)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return Space.Max(largest);
    }

    /// <summary>The largest |v| / scale.</summary>
    public double Largest(AlignedArray v, AlignedArray scale)
    {
        int i = IndexOfLargest(v, scale);
        return Space.Max(Math.Abs(v[i]) / scale[i]);
    }

    public static int IndexOfLargest(AlignedArray v, AlignedArray scale)
    {
        (int index, double largest) = (0, 0);
        for (int i = 0; i < v.Length; i++)
        {
            double ratio = Math.Abs(v[i]) / scale[i];
            (index, largest) = ratio > largest ? (i, ratio) : (index, largest);
        }

        return index;
    }

    /// <summary>This is in the portable part of a saved search, so its order is fixed.</summary>
    public void Persist(Archive archive)
    {
        double before = tightening;
        archive.Sync(ref tightening);
        counters = Integrator.PersistCounts(archive, counters);
        archive.Sync([Size, Tolerance, Noise]);
        Series?.Persist(archive);
        integrator = tightening == before ? integrator : CreateIntegrator(From);
    }

    /// <summary>A digest of the problem and of how it is integrated.</summary>
    public ulong Identity(int format) => integrator.Identity(options.Solver, format);

    private static CarriedHistory? HistoryOf(Integrator runner) => (runner.Loop.Stepper as MultistepStepper)?.Carried;

    private void HandHistory(Integrator runner, AlignedArray start)
    {
        if (length > Problem.Size && HistoryOf(runner)?.Count == (length / Problem.Size) - 1)
        {
            HistoryOf(runner)!.Hand(start.Span[Problem.Size..], From + Period);
        }
    }

    private static void Enlarge(Span<double> sizes, ReadOnlySpan<double> state)
    {
        for (int i = 0; i < sizes.Length; i++)
        {
            sizes[i] = double.MaxNative(sizes[i], Math.Abs(state[i]));
        }
    }

    /// <summary>The history is carried over only where nothing restarts the method, and all steps are equal.</summary>
    private int PastStates()
    {
        double steps = Period / options.Solver.FixedStep ?? 0;
        bool stepsAreEqual = steps > 0.5 && Math.Abs(steps - Math.Round(steps)) < WholeSteps;
        return stepsAreEqual && !HasEvents && Problem.JumpTimes.Count == 0 ? HistoryOf(integrator)?.Count ?? 0 : 0;
    }

    /// <summary>Whoever gives the search a tolerance of its own is left in charge of the integration's.</summary>
    private double Feasible(double factor)
    {
        double relative = options.Solver.RelativeTolerance;
        double finest = relative > 0 ? FinestRelativeTolerance / relative : FinestAbsoluteShare;
        return options.Tolerance is not null ? 1 : Math.Min(1, Math.Max(factor, finest));
    }

    private Integrator CreateIntegrator(double from) => Problem.CreateRun(from, from + Period, Finer());

    private SolveOptions Finer() => options.Solver with
    {
        RelativeTolerance = tightening * options.Solver.RelativeTolerance,
        AbsoluteTolerances = Array.ConvertAll(userAbsolute, absolute => tightening * absolute),
        OutputTimes = null,
        OutputInterval = null,
        EstimatesError = false,
    };

    /// <summary>
    /// Takes a sample if the last step has reached it. The steps are the same with samples as without.
    /// </summary>
    private bool TakeSample(int index)
    {
        double time = From + (Period * (index + 1) / options.Samples);
        double ahead = time - integrator.Time;
        double rounding = SameInstant * (Math.Abs(From) + Period);
        if (ahead < -rounding)
        {
            integrator.Interpolate(time, sample);
        }

        if (ahead <= rounding)
        {
            Series!.Record(index, time, ahead < -rounding ? sample : integrator.State);
        }

        return ahead <= rounding;
    }
}

using Stepwell.Climate.EnergyBalance;

namespace Stepwell.Climate;

/// <summary>
/// Takes an <see cref="EnergyBalanceModel"/> from its start to the annual cycle that repeats, and then through a record
/// of CO2 if there is one. Call <see cref="Run"/>, or <see cref="Advance"/> year by year.
/// </summary>
public sealed partial class EnergyBalanceRun
{
    // A search has passed near an unstable cycle if its change has not fallen by this factor in so many years. Both
    // were measured on starts within 0.05 K of the divide between the warm climate and the snowball.
    private const double Progress = 10;
    private const int LingeringYears = 12;

    private readonly EnergyBalanceOptions options;
    private readonly HeatEquation equation;
    private readonly OdeProblem problem;
    private readonly SolveOptions solver;
    private readonly ModelYear year;
    private readonly List<(double North, double South)> history = [];
    private readonly List<double> siteHistory = [], iceHistory = [];
    private readonly double[] state;
    private Integrator? transient;

    /// <summary>Sets up a run.</summary>
    /// <param name="model">The model.</param>
    /// <param name="options">The method, the steps and the way to equilibrium.</param>
    /// <exception cref="ArgumentException">The method cannot run the model with these steps.</exception>
    public EnergyBalanceRun(EnergyBalanceModel model, EnergyBalanceOptions? options = null)
        : this(model, options, start: null)
    {
    }

    /// <summary>Sets up a run from a temperature for each unknown.</summary>
    internal EnergyBalanceRun(EnergyBalanceModel model, EnergyBalanceOptions? options, double[]? start)
    {
        ArgumentNullException.ThrowIfNull(model);
        this.options = options ??= new EnergyBalanceOptions();
        equation = new HeatEquation(options.Co2Series is { } series ? model with { Co2 = series.Values[0] } : model)
        {
            InitialState = start,
        };
        (problem, state) = (equation.ToProblem(), new double[equation.Size]);
        year = new ModelYear(equation, options.StepsPerYear, options.Site);
        solver = SolverFor(options, model);
        FastModes? fastModes =
            solver.FixedStep is null ? null : new FastModes(equation, solver.Method, options.StepsPerYear);
        fastModes?.RequireStability();
        Search = new PeriodicSearch(problem, period: 1, new PeriodicOptions
        {
            Solver = solver,
            Start = YearStart,
            Strategy = options.Strategy,
            Norm = options.Norm,
            Tolerance = options.Tolerance,
            MaxPeriods = options.MaxYears,
            Samples = options.StepsPerYear,
            Observable = (_, temperature) => equation.Mean(temperature),
            Observer = year.Record,
            Preconditioner = options.Strategy == PeriodicStrategy.Preconditioned ? fastModes?.Preconditioner() : null,
            Approximation = model.HasIce ? equation.LinearPart : null,

            // Without ice every mode decays, and the method has just been seen to keep it so. With ice, the search
            // leaps only where it sees disturbances shrink.
            ChecksStability = false,
        });
    }

    /// <summary>The search for equilibrium, with its changes, its distance from the cycle and its work.</summary>
    public PeriodicSearch Search { get; }

    /// <summary>
    /// A reason to distrust the result, or null. One that lies in the grid is known before the first year.
    /// </summary>
    public string? Warning => equation.Diffusion?.Repelled.ToArray() is [int first, ..] points
        ? "D changes so abruptly between neighbours that its central differences move heat from cold to warm at "
            + $"{points.Length} of the points, first at {equation.Names[first]}. Temperatures there may be wrong, or "
            + "grow without bound. Bring d-north, d-south, d-ocean and d-equator closer together."
        : HasLingered
        ? "The search lingered for years, as it does near the divide between two climates. From "
            + "there a plain run may end in the other one. To be sure, use the strategy spin-up (--search spin-up)."
        : null;

    /// <summary>Every model year computed so far.</summary>
    public int YearsIntegrated => Search.Periods + history.Count;

    /// <summary>
    /// The annual means of the hemispheres in each year of the CO2 record so far. The globe's is their average.
    /// </summary>
    public IReadOnlyList<(double North, double South)> History => history;

    /// <summary>The annual mean at the site in each of those years; empty without a site.</summary>
    public IReadOnlyList<double> SiteHistory => siteHistory;

    /// <summary>The annual mean of the ice cover in each of those years; empty unless the model has ice.</summary>
    public IReadOnlyList<double> IceHistory => iceHistory;

    /// <summary>The annual cycle at equilibrium, or that of the last year of the CO2 record.</summary>
    public ModelYear LastYear =>
        IsFinished ? year : throw new InvalidOperationException("The run has not ended. Call Run().");

    private bool IsFinished =>
        Search.Status == SolveStatus.Success && history.Count == (options.Co2Series?.Values.Count ?? 0);

    /// <summary>A year starts one step before the equinox, so that its steps end at t = 0 .. (N − 1)/N.</summary>
    private bool HasLingered => equation.Model.HasIce && options.Strategy != PeriodicStrategy.SpinUp
        && Search.Changes.Skip(1).Zip(Search.Changes.Skip(1 + LingeringYears))
            .Any(pair => pair.Second > pair.First / Progress);

    private double YearStart => -1.0 / options.StepsPerYear;

    /// <summary>Runs to the end, and returns the last year.</summary>
    /// <exception cref="SolveException">The run failed or was cancelled.</exception>
    public ModelYear Run()
    {
        while (Advance())
        {
        }

        return LastYear;
    }

    /// <summary>Integrates one more year.</summary>
    /// <returns>Whether the run goes on.</returns>
    /// <exception cref="SolveException">The run failed or was cancelled.</exception>
    public bool Advance()
    {
        if (Search.Status != SolveStatus.Success)
        {
            if (!Search.Advance())
            {
                Search.State.CopyTo(state);
            }
        }
        else if (!IsFinished)
        {
            IntegrateYear(options.Co2Series!.Values[history.Count]);
        }

        return !IsFinished;
    }

    internal static SolveOptions SolverFor(EnergyBalanceOptions options, EnergyBalanceModel model) => new()
    {
        Method = options.MethodFor(model),
        FixedStep = options.StepTolerance is null ? 1.0 / options.StepsPerYear : null,
        AbsoluteTolerance = options.StepTolerance ?? options.Tolerance,
        RelativeTolerance = 1e-12,

        // A Krylov solver's errors would hide the last digits of the change from year to year.
        LinearSolver = model.Level == EnergyBalanceLevel.Mean ? LinearSolverKind.Auto : LinearSolverKind.Sparse,
        CancellationToken = options.CancellationToken,
    };

    private void IntegrateYear(double co2)
    {
        equation.Heating.SetCo2(co2);
        transient ??= problem.CreateBatchRun(YearStart, YearStart + 1, solver);
        year.Integrate(transient, state);
        transient.State.CopyTo(state);
        history.Add((year.North.Average(), year.South.Average()));
        siteHistory.AddRange(year.Site.Count > 0 ? [year.Site.Average()] : []);
        iceHistory.AddRange(year.IceCover.Count > 0 ? [year.IceCover.Average()] : []);
    }
}

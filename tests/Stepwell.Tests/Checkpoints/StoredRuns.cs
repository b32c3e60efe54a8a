namespace Stepwell.Tests.Checkpoints;

/// <summary>
/// The runs that are stored in the folders <c>format-N</c>, and how each was made. Every release must open those files,
/// so they are never written anew. A new format gets a new folder, filled by <see cref="WriteAll"/>.
/// </summary>
internal static class StoredRuns
{
    public const string Dosing = """
        param k = 1
        state x = 1, z = 0, n = 0
        x' = -k*x
        0 = z - 2*x
        n' = 0
        when x < 0.5: n = n + 1
        when t >= 3: x = x + 1
        when t >= 5: stop
        """;

    public const string Logistic = "state u = 0.1; u' = u*(0.05 - u*(0.05 + 0.04*cos(2*pi*t)))";
    public const string Relaxation = "state u = 0, w = 0; u' = 0.1*(cos(2*pi*t) + 1 - u); w' = 0.03*(u - w)";

    /// <summary>Every operation of the language, so that a change in how any of them is read shows here.</summary>
    public const string EveryOperation = """
        param p = 0.5
        state x = 0.5, y = 0.25, z = 1
        nonnegative y
        let waves = sin(x) + cos(y) + tan(x*y) + asin(y) + acos(y) + atan(x) + atan2(x, y) + sinh(x) + cosh(y) + tanh(t)
        let powers = exp(-x) + log(z) + log10(z) + sqrt(x) + sqrt(y) + x^2.5 + y^0.3 + z^-2 + z^14 + z^20 + pow(2, x)
        let steps = sign(x - 2) + floor(t/7) + ceil(t/9) + mod(t, 5) + abs(x - y) + min(x, y, z) + max(x, y)
        let tests = (x < 3) + (x <= y) + (y > 2) + (t >= 8) + (p == 1) + (p != 2)
        let logic = (not x > 5) + (x > 4 or y > 4 and t > 1)
        x' = 1e-4*(waves + powers + steps + tests + logic) + fast(-p*x)
        p*y' + z' = if(x > 9, 1, smooth(sign(z)) - y)/100
        z' = -z/100
        when x > 7: x = y, y = x
        when t > 6: stop
        """;

    private static readonly SolveOptions Tight = new() { RelativeTolerance = 1e-9, AbsoluteTolerance = 1e-12 };

    public static Integrator Model(string text = Dosing) => OdeProblem.Parse(text).CreateIntegrator(0, 6, Tight);

    /// <summary>A ball that bounces without loss, with a row every 0.25.</summary>
    public static Integrator Delegate(double gravity = 2) =>
        new OdeProblem([1, 0], (t, y, dy) => (dy[0], dy[1]) = (y[1], -gravity))
        {
            Events = [new((t, y) => y[0], Crossing.Falling, (t, y) => y[1] = -y[1])],
        }.CreateIntegrator(0, 4.5, Tight with { Method = Method.Bdf, OutputInterval = 0.25 });

    public static Integrator Measured()
    {
        var model = new ModelBuilder();
        Series ramps = new([0, 1, 3], [0, 2, 0], period: 4), stairs = new([0, 2], [1, 3], hold: true, period: 4);
        model.Derivative(model.State("x", 0), ramps.At(model.Time) + stairs.At(model.Time));
        return model.Build().CreateIntegrator(0, 4);
    }

    public static PeriodicSearch Search(string text = Logistic) => new(OdeProblem.Parse(text), period: 1);

    /// <summary>A search that carries a multistep method's history, and compares whole time series.</summary>
    public static PeriodicSearch SearchWithHistory() => new(OdeProblem.Parse(Relaxation), period: 1, new()
    {
        Solver = new() { Method = Method.Named("bdf3"), FixedStep = 1.0 / 200 },
        Norm = PeriodicNorm.Euclidean,
        Samples = 8,
    });

    public static void WriteAll(string folder)
    {
        Integrator model = Model();
        model.AdvanceTo(1);
        model.SetParameter("k", 0.5);
        model.AdvanceTo(2);
        Write("model", model.Save);
        while (model.Time < 3 && model.NextRow())
        {
        }

        Write("model-event-due", model.Save);
        model.AdvanceTo(6);
        Write("model-stopped", model.Save);

        Integrator ball = Delegate();
        while (ball.Time < 1.5 && ball.NextRow())
        {
        }

        Write("delegate", ball.Save);

        // These two are stored from format 2 on, for their fingerprints.
        Integrator everything = Model(EveryOperation), measured = Measured();
        everything.AdvanceTo(0.5);
        measured.AdvanceTo(0.5);
        Write("every-operation", everything.Save);
        Write("measured", measured.Save);

        WriteSearch("search", Search(), periods: 6);
        WriteSearch("search-with-history", SearchWithHistory(), periods: 3);

        void WriteSearch(string name, PeriodicSearch search, int periods)
        {
            while (search.Periods < periods && search.Advance())
            {
            }

            Write(name, search.Save);
            Write($"{name}-found", search.Run().Save);
        }

        void Write(string name, Action<Stream> save)
        {
            using FileStream file = File.Open(Path.Combine(folder, $"{name}.ckpt"), FileMode.CreateNew);
            save(file);
        }
    }
}

using System.Numerics;

namespace Stepwell.Analysis;

/// <summary>How a scheme treats one kind of process.</summary>
/// <param name="Limit">The largest stable |λ| h.</param>
/// <param name="Wave">What a whole step does to a wave, as a function of ωh.</param>
internal sealed record Treatment(double Limit, Func<double, WaveResponse> Wave)
{
    /// <summary>
    /// The flow carries the waves, which adds to their frequency where one explicit formula takes both.
    /// </summary>
    public bool FeelsTheFlow { get; init; }

    /// <summary>For explicit diffusion: the region that its modes must stay in while they also oscillate.</summary>
    public StabilityRegion? SharedRegion { get; init; }
}

/// <summary>
/// A scheme, reduced to what it does to each kind of process. Kinds that are left out set it no limit.
/// </summary>
internal sealed record SchemeModel(Scheme Scheme, string Method, Dictionary<ProcessKind, Treatment> Treatments)
{
    private const double DivergenceDamping = 0.1;
    private const double RobertAsselinFilter = 0.1;

    private static readonly StabilityRegion RungeKutta = Region("wicker-skamarock3");

    /// <summary>The kinds of process whose implicit treatment couples the whole domain.</summary>
    public ProcessKind[] GloballyImplicit { get; private init; } = [];

    public int? Substeps { get; private init; }

    public static SchemeModel FullyExplicit() => new(Scheme.FullyExplicit, "wicker-skamarock3", new()
    {
        [ProcessKind.Advection] = Oscillating(RungeKutta),
        [ProcessKind.Wave] = Oscillating(RungeKutta) with { FeelsTheFlow = true },
        [ProcessKind.VerticalWave] = Oscillating(RungeKutta),
        [ProcessKind.Relaxation] = Oscillating(RungeKutta) with { Limit = RungeKutta.RealLimit },
        [ProcessKind.Diffusion] = Diffusing(RungeKutta),
        [ProcessKind.VerticalDiffusion] = Diffusing(RungeKutta),
    });

    public static SchemeModel VerticallyImplicit(bool hasVerticalWaves)
    {
        var pair = (ImexMethod)Stepwell.Method.Named("ark2");
        Treatment horizontal = Oscillating(StabilityRegion.Of(pair.Explicit));
        return new(Scheme.VerticallyImplicit, pair.Name, new()
        {
            [ProcessKind.Advection] = horizontal,
            [ProcessKind.Diffusion] = Diffusing(StabilityRegion.Of(pair.Explicit)),
            [ProcessKind.Wave] = horizontal with
            {
                Limit = hasVerticalWaves ? SplitSound.HorizontalLimit(pair) : horizontal.Limit,
                FeelsTheFlow = true,
            },
        });
    }

    public static SchemeModel SplitExplicit(int substeps) => new(Scheme.SplitExplicit, "split-explicit", new()
    {
        [ProcessKind.Advection] = Oscillating(RungeKutta),
        [ProcessKind.Diffusion] = Diffusing(RungeKutta),
        [ProcessKind.Wave] = new(substeps * 2 / Math.Sqrt(1 + (2 * DivergenceDamping)), y =>
        {
            var substep = WaveResponse.Follow(ForwardBackward, y / substeps);
            return substep with { Amplitude = Math.Pow(substep.Amplitude, substeps) };
        }),
    })
    { Substeps = substeps };

    /// <summary>Waves take the trapezoidal rule over two steps, and so does diffusion, which leapfrog cannot.</summary>
    public static SchemeModel SemiImplicit()
    {
        StabilityRegion trapezoidal = Region("crank-nicolson");
        return new(Scheme.SemiImplicit, "semi-implicit", new()
        {
            [ProcessKind.Advection] =
                Oscillating(StabilityRegion.Of(Stepwell.Method.Leapfrog(RobertAsselinFilter, williams: 1))),
            [ProcessKind.Wave] = new(trapezoidal.ImaginaryLimit, y => trapezoidal.Wave(2 * y)),
        })
        { GloballyImplicit = [ProcessKind.Wave, ProcessKind.Diffusion] };
    }

    public static SchemeModel FullyImplicit(string method)
    {
        Treatment all = Oscillating(Region(method));
        return new(Scheme.FullyImplicit, method, new() { [ProcessKind.Advection] = all, [ProcessKind.Wave] = all })
        {
            GloballyImplicit = [ProcessKind.Advection, ProcessKind.Wave, ProcessKind.Diffusion],
        };
    }

    private static StabilityRegion Region(string method) => StabilityRegion.Of(Stepwell.Method.Named(method));

    private static Treatment Oscillating(StabilityRegion region) => new(region.ImaginaryLimit, region.Wave);

    private static Treatment Diffusing(StabilityRegion region) =>
        new(region.RealLimit, region.Wave) { SharedRegion = region };

    /// <summary>The roots of (ζ - 1)² + w² ((1 + β) ζ - β), which stay in the unit disc for w² ≤ 4/(1 + 2β).</summary>
    private static Complex[] ForwardBackward(double w) =>
        [ComplexRoots.Of([1 - (DivergenceDamping * w * w), (w * w * (1 + DivergenceDamping)) - 2, 1])
            .MaxBy(root => root.Imaginary)];
}

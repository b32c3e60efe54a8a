using System.Runtime.CompilerServices;

namespace Stepwell.Control;

/// <summary>The error test and the next step size of any method: a <see cref="StepSizeRule"/> with a memory.</summary>
/// <remarks>Errors are in tolerances, and steps are signed. The numbers were tuned on the problems in bench/.</remarks>
internal struct StepSizeController(StepSizeRule rule)
{
    // Estimates under these say nothing about the next step: to the rule, to PI control and to Gustafsson's rule.
    private const double LeastError = 1e-10, LeastSmoothedError = 1e-4, LeastTrendError = 0.01;

    // The power of each of the last two errors in PI control, times the exponent.
    private const double ProportionalGain = 0.18;

    private readonly StepSizeRule rule = rule;
    private Estimate latest, accepted;
    private bool hasFailed;

    /// <summary>The estimate of the latest error test, with the rule's margin.</summary>
    public readonly double Error => latest.Error;

    /// <summary>The last accepted step; 0 if there has been none since the restart.</summary>
    public readonly double LastStep => accepted.Step;

    /// <summary>Whether this is a first step or a retry.</summary>
    public readonly bool IsInDoubt => accepted.Step == 0 || hasFailed;

    public void Restart() => (latest, accepted, hasFailed) = (default, default, false);

    /// <summary>The error test of a step of h, whose estimate is O(h^exponent).</summary>
    public bool Passes(double error, double h, int exponent)
    {
        latest = new Estimate(h, rule.Margin * error, exponent);
        return latest.Error <= 1;
    }

    /// <inheritdoc cref="StepSizeRule.Headroom"/>
    public readonly double Headroom(double error, int exponent) => rule.Headroom(error, exponent);

    /// <summary>An attempt was turned down, so the step after its retry is not to grow.</summary>
    public void NoteFailure() => hasFailed = true;

    /// <summary>The step to retry with after an attempt of h that never came to its error test.</summary>
    public double AfterFailure(double h)
    {
        NoteFailure();
        return rule.AfterFailure * h;
    }

    /// <summary>The step to retry with after a failed error test.</summary>
    public double AfterRejection()
    {
        NoteFailure();
        return latest.Step * rule.Retry(rule.Headroom(latest.Error, latest.Exponent), isFirstStep: accepted.Step == 0);
    }

    /// <summary>The next step, once the attempt that passed the latest error test has been kept.</summary>
    /// <param name="mostFactor">A limit from elsewhere, such as Newton's convergence.</param>
    /// <param name="mayHold">False if nothing would be saved by leaving the step as it is.</param>
    public double AfterAcceptance(double mostFactor = double.PositiveInfinity, bool mayHold = true)
    {
        latest.Error = double.MaxNative(latest.Error, LeastError);
        return AfterAcceptanceWith(rule.Headroom(latest.Error, latest.Exponent) * Filter(), mostFactor, mayHold);
    }

    /// <summary>As <see cref="AfterAcceptance"/>, with the headroom of the order that takes the next step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double AfterAcceptanceWith(double headroom, double mostFactor, bool mayHold)
    {
        double factor = double.MinNative(rule.Growth(headroom, mayGrow: !hasFailed), mostFactor);
        accepted = latest;
        hasFailed = false;
        bool holds = mayHold && factor > rule.Hold.From && factor < rule.Hold.To;
        return holds ? latest.Step : factor * latest.Step;
    }

    /// <summary>What the step before does to the headroom. Estimates of different orders cannot be compared.</summary>
    private readonly double Filter() => rule.Filter switch
    {
        _ when accepted.Exponent != latest.Exponent => 1,
        StepSizeFilter.ProportionalIntegral => Smoothing(),
        StepSizeFilter.Predictive => Trend(),
        _ => 1,
    };

    private readonly double Smoothing() => RoughPower.Of(
        double.MaxNative(accepted.Error, LeastSmoothedError) * double.MaxNative(latest.Error, LeastSmoothedError),
        ProportionalGain / latest.Exponent);

    /// <summary>(h_n / h_n−1) · (err_n−1 / err_n)^(1/exponent), where that shortens the step.</summary>
    private readonly double Trend()
    {
        double growth = latest.Error / double.MaxNative(accepted.Error, LeastTrendError);
        double trend = latest.Step / accepted.Step * RoughPower.Of(growth, -1.0 / latest.Exponent);
        return Math.Clamp(trend, rule.LeastFactor, 1);
    }

    private record struct Estimate(double Step, double Error, int Exponent);
}

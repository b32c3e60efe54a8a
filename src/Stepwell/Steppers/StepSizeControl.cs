using Stepwell.Foundation;
using Stepwell.Newton;

namespace Stepwell.Steppers;

/// <summary>The error test and the next step size of a one-step method whose estimate is O(h^exponent).</summary>
/// <param name="exponent">One more than the order of the less accurate formula.</param>
/// <param name="jacobian">Given where keeping the step would keep the factors.</param>
/// <param name="isExplicit">Whether stability may limit the step.</param>
internal sealed class StepSizeControl(int exponent, Linearization? jacobian, bool isExplicit)
{
    private const double Safety = 0.85;

    private readonly bool keepsFactors = jacobian is not null
        && jacobian.Context.Space.Max(jacobian.FactorCost / (jacobian.SolveCost + jacobian.System.EvaluationCost)) > 4;

    private Memory memory;

    public void Restart() => memory = default;

    /// <summary>Judges an estimate in tolerances, and gives the step to retry with.</summary>
    public StepResult Judge(double error, double h, out double retry)
    {
        (memory.Error, memory.Step) = (Math.Max(error, 1e-10), h);
        if (error <= 1)
        {
            retry = h;
            return StepResult.Success;
        }

        double factor = double.IsFinite(error) ? Safety * StepSizeRule.Factor(error, exponent) : 0;
        retry = AfterFailure(h, Math.Max(factor, 0.1));
        return double.IsFinite(error) ? StepResult.ErrorTooLarge : StepResult.NotFinite;
    }

    /// <summary>The step to retry with after an attempt that never came to its error test.</summary>
    public double AfterFailure(double h, double factor = 0.3)
    {
        memory.HasFailed = true;
        return factor * h;
    }

    public double AfterAcceptance()
    {
        double factor = Safety * StepSizeRule.Factor(memory.Error, exponent);
        if (memory.LastStep != 0)
        {
            factor *= isExplicit ? Smoothing() : Trend();
        }

        factor = Math.Clamp(factor, 0.2, memory.HasFailed ? 1 : 6);
        (memory.LastStep, memory.LastError, memory.HasFailed) = (memory.Step, memory.Error, false);
        return keepsFactors && factor is > 0.95 and < 1.25 ? memory.Step : factor * memory.Step;
    }

    public void Persist(Archive archive) => archive.Sync(ref memory);

    /// <summary>The rest of a PI controller, which keeps the step from swinging about a stability limit.</summary>
    private double Smoothing() =>
        StepSizeRule.RoughPower(Math.Max(memory.LastError, 1e-4) * Math.Max(memory.Error, 1e-4), 0.18 / exponent);

    /// <summary>Gustafsson's rule: an error constant that is growing will go on growing.</summary>
    private double Trend()
    {
        double growth = memory.Error / Math.Max(memory.LastError, 0.01);
        return Math.Clamp(memory.Step / memory.LastStep * StepSizeRule.Factor(growth, exponent), 0.2, 1);
    }

    private struct Memory
    {
        public double Step, LastStep, Error, LastError;
        public bool HasFailed;
    }
}

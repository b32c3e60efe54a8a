using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.Methods;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.Multistep;

/// <summary>
/// A linear multistep method of fixed order (Hairer, Nørsett and Wanner, Solving ODEs I, III). A Runge-Kutta method
/// takes the steps for which there is too little history. The error is estimated from the distance between the result
/// and the polynomial through the past.
/// </summary>
internal sealed class MultistepStepper : Stepper
{
    // In tolerances. Tuned on the problems in bench/.
    private const double NewtonTolerance = 0.05;

    // This many rejections in a row mean that the history no longer describes the solution.
    private const int RejectionsToRestart = 3;

    private readonly MultistepFormula formula;
    private readonly TimeFilter? filter;
    private readonly History history;
    private readonly Stepper? starter;
    private readonly StageSolver? newton;
    private readonly StabilityMonitor? stability;
    private readonly AlignedArray guess, offset, error;
    private readonly double[] valueWeights, slopeWeights, guessWeights;
    private readonly double errorConstant;
    private readonly int leastHistory, fullHistory;
    private readonly bool mayResample;
    private Memory memory;

    public MultistepStepper(OdeSystem system, MultistepMethod method)
        : base(system)
    {
        (Name, formula, filter) = (method.Name, new MultistepFormula(method), method.Filter);
        (errorConstant, mayResample) = (formula.ErrorConstant(), formula.DampsParasiticModes());
        Controller = new StepSizeController(StepSizeRule.Multistep(formula.Order));
        fullHistory = Math.Max(formula.Steps, formula.Order + 1);
        leastHistory = Context.IsFixedStep ? Math.Max(formula.Steps, formula.Order - 1) : fullHistory;
        history = new History(Context, fullHistory, formula.UsesSlopes);
        starter = leastHistory > 1 ? StepperFactory.ForTable(system, formula.Starter(Context.IsFixedStep)) : null;
        newton = method.IsExplicit ? null : StageSolver.For(new Linearization(system));
        stability = method.IsExplicit ? new StabilityMonitor(system, formula.StabilityLimit()) : null;
        (guess, offset, error) = (Context.NewVector(), Context.NewVector(), Context.NewVector());
        (valueWeights, slopeWeights, guessWeights) = (NewWeights(), NewWeights(), NewWeights());
        Carried = new CarriedHistory(system, history, leastHistory - 1) { Pending = (filter, offset) };

        double[] NewWeights() => new double[fullHistory + 1];
    }

    public override string Name { get; }

    public CarriedHistory Carried { get; }

    public override int StartingOrder => formula.Order;

    public override int InterpolantDegree => memory.IsStarting ? starter!.InterpolantDegree : Degree;

    public override bool IsHeldBackByStability => stability?.IsAtLimit ?? false;

    public override ShiftedMatrix? Factors => memory.IsStarting ? starter!.Factors : newton?.Matrix;

    public override AlignedArray LastError => memory.IsStarting ? starter!.LastError : error;

    public override double TrueErrorShare => memory.IsStarting ? starter!.TrueErrorShare : errorConstant;

    public override int StepsPerCarry => 8;

    private int Degree => Math.Max(1, Math.Min(history.Count, formula.Order));

    public override void Restart()
    {
        ForgetSteps();
        newton?.Restart();
        stability?.Restart();
    }

    public override void Reset()
    {
        ForgetSteps();
        Carried.Forget();
        starter?.Reset();
        newton?.Reset();
        stability?.Reset();
    }

    public override StepResult Attempt(double t, double h)
    {
        if (!memory.HasStart)
        {
            RecordStart(t, h);
        }

        history.SetStep(memory.Step = h);
        if (starter is not null && !HistoryServes())
        {
            return StartUp(starter, t, h);
        }

        memory.IsStarting = false;
        StepResult result = newton is null ? StepExplicitly(h) : StepImplicitly(newton, t, h);
        Context.Space.Copy(Context.End, history.Values[0]);
        if (Context.IsFixedStep)
        {
            return result;
        }

        result = result == StepResult.Success ? TestError(EstimateError(), h, formula.Order + 1) : Fail(result, h);
        if (result != StepResult.Success)
        {
            memory.EqualSteps = 0;
            history.Truncate(++memory.Rejections < RejectionsToRestart ? fullHistory : 1);
        }

        return result;
    }

    public override void Overrule()
    {
        base.Overrule();
        starter?.Overrule();
        memory.EqualSteps = 0;
    }

    public override void Accept()
    {
        stability?.Accept(error);
        memory.HasStart = false;
        memory.Rejections = 0;
        memory.EqualSteps++;
        if (memory.IsStarting)
        {
            // The formula is of lower order than its starter, so the step does not grow before it has had its say.
            starter!.Accept();
            NextStep = memory.Step * Math.Min(1, starter.NextStep / memory.Step);
            return;
        }

        if (filter is not null)
        {
            Context.Space.AddScaled(filter.Alpha, offset, history.Values[1]);
        }

        // Frequent changes of step would spoil the formula's stability.
        double mostFactor = memory.EqualSteps >= fullHistory ? double.PositiveInfinity : 1;
        NextStep = Context.IsFixedStep ? memory.Step : Controller.AfterAcceptance(mostFactor);
        memory.EqualSteps = NextStep == memory.Step ? memory.EqualSteps : 0;
    }

    public override void Interpolate(double theta, AlignedArray y)
    {
        if (memory.IsStarting)
        {
            starter!.Interpolate(theta, y);
            return;
        }

        Array.Clear(valueWeights);
        history.AddWeights(1, theta, 0, Degree, valueWeights);
        history.SumChanges(valueWeights, Context.Start, y);
    }

    public override double InterpolationError(double t, double h) =>
        memory.IsStarting ? starter!.InterpolationError(t, h) : 0;

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        archive.Sync(ref memory);
        archive.Sync([offset, error]);
        history.Persist(archive);
        Carried.Persist(archive);
        starter?.Persist(archive);
        newton?.Persist(archive);
        stability?.Persist(archive);
    }

    private void ForgetSteps()
    {
        memory = default;
        Controller.Restart();
        history.Truncate(0);
    }

    private void RecordStart(double t, double h)
    {
        Carried.Deliver(h);
        history.AddStart();
        memory.HasStart = true;
        if (formula.UsesSlopes)
        {
            System.Evaluate(t, Context.Start, history.Slopes[1]);
            System.Mass.Solve(history.Slopes[1]);
            stability?.Observe(t, h, history.Slopes[1]);
        }
    }

    private bool HistoryServes()
    {
        // Interpolating a parasitic mode magnifies it, which a formula must be able to make up for.
        if (history.IsCrowded() || !(mayResample || history.IsEven(history.Count)))
        {
            history.Truncate(1);
        }

        return history.Count == fullHistory || (history.Count >= leastHistory && history.IsEven(history.Count));
    }

    private StepResult StartUp(Stepper oneStep, double t, double h)
    {
        if (!memory.IsStarting)
        {
            oneStep.Restart();
            memory.IsStarting = true;
        }

        StepResult result = oneStep.Attempt(t, h);
        NextStep = oneStep.NextStep;
        return result;
    }

    /// <summary>Sets the weights of the past points in the formula, whose grid they need not lie on.</summary>
    private void Weigh(double h)
    {
        Array.Clear(valueWeights);
        Array.Clear(slopeWeights);
        bool isEven = history.IsEven(formula.Steps);
        for (int j = 0; j < formula.Steps; j++)
        {
            (int first, int last) = isEven ? (j + 1, j + 1) : (1, history.Count);
            history.AddWeights(formula.Values[j], -j, first, last, valueWeights);
            history.AddWeights(h * formula.Slopes[j], -j, first, last, slopeWeights);
        }
    }

    private void AddSlopes(double factor, AlignedArray target)
    {
        for (int j = 1; j < history.Slopes.Length; j++)
        {
            if (slopeWeights[j] != 0)
            {
                Context.Space.AddScaled(factor * slopeWeights[j], history.Slopes[j], target);
            }
        }
    }

    /// <summary>Continues the polynomial through the past. A fixed step could be led to another root by it.</summary>
    private void Predict()
    {
        Array.Clear(guessWeights);
        history.AddWeights(1, 1, 1, Context.IsFixedStep ? 1 : formula.Order + 1, guessWeights);
        history.SumChanges(guessWeights, Context.Start, guess);
    }

    private StepResult StepExplicitly(double h)
    {
        Weigh(h);
        history.SumChanges(valueWeights, Context.Start, Context.End);
        AddSlopes(1, Context.End);
        if (filter is not null)
        {
            // The displacement (ν/2)(new − 2 now + old) waits in the offset, for the middle level's share.
            history.SumChanges(valueWeights, Context.End, offset);
            Context.Space.Combine(offset, [filter.Nu / 2, -filter.Nu / 2], [offset, Context.Start]);
            Context.Space.AddScaled(filter.Alpha - 1, offset, Context.End);
        }

        if (!Context.IsFixedStep)
        {
            Predict();
            Context.Space.Combine(error, Context.End, [-1], [guess]);
        }

        return StepResult.Success;
    }

    private StepResult StepImplicitly(StageSolver solver, double t, double h)
    {
        Weigh(h);
        Predict();
        for (int j = 0; j < valueWeights.Length; j++)
        {
            valueWeights[j] = guessWeights[j] - valueWeights[j];
        }

        history.SumChanges(valueWeights, default, offset);
        AddSlopes(-1, offset);
        var equation = new StageEquation(t + h, 1 / (h * formula.Leading), guess, offset);
        StepResult result = solver.Solve(equation, error, Context.End, NewtonTolerance);
        if (result != StepResult.Success)
        {
            Context.Space.Copy(solver.Residual, error);
        }

        return result;
    }

    private double EstimateError() =>
        (errorConstant * Context.Norm(error)) + (filter is null ? 0 : ((2 * filter.Alpha) - 1) * Context.Norm(offset));

    private struct Memory
    {
        public double Step;
        public int EqualSteps, Rejections;
        public bool HasStart, IsStarting;
    }
}

using Stepwell.Control;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Methods;
using Stepwell.Newton;
using Stepwell.Systems;

namespace Stepwell.Steppers.RungeKutta;

/// <summary>An explicit Runge-Kutta method (Hairer, Nørsett and Wanner, Solving ODEs I, II.4 to II.6).</summary>
internal sealed class ExplicitStepper : RungeKuttaStepper
{
    public ExplicitStepper(OdeSystem system, RungeKuttaMethod method)
        : this(system, method, Tableau.For(method, system.Context.IsFixedStep))
    {
    }

    private ExplicitStepper(OdeSystem system, RungeKuttaMethod method, Tableau table)
        : base(system, method.Name, table, Interpolant(method, table), StepSizeRule.Explicit) =>
        Stability = new StabilityMonitor(system, RealStabilityLimit(method.Table.A, method.Table.B));

    /// <summary>The estimate of the spectral radius, and the limit that h times it must keep.</summary>
    public StabilityMonitor Stability { get; }

    public override bool IsHeldBackByStability => Stability.IsAtLimit;

    public override void Restart()
    {
        base.Restart();
        Stability.Restart();
    }

    public override void Reset()
    {
        base.Reset();
        Stability.Reset();
    }

    public override StepResult Attempt(double t, double h)
    {
        Open(t, h);
        Stability.Observe(t, h, Slopes[0]);
        for (int i = 1; i < Table.Stages; i++)
        {
            EvaluateStage(i, Table.A[i], Table.C[i], Context.End);
        }

        Close();
        if (Context.IsFixedStep)
        {
            return StepResult.Success;
        }

        Sum(default, Table.Error, Error);
        return TestError(h);
    }

    public override void Accept()
    {
        base.Accept();
        Stability.Accept(Error);
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        Stability.Persist(archive);
    }

    private static DenseFormula Interpolant(RungeKuttaMethod method, Tableau table) =>
        (table.IsDoubled ? null : method.Dense) ?? DenseOutput.FromSlopes(table);

    /// <summary>The x at which a step of length 1 first makes y' = −x y grow, to about 1 %.</summary>
    private static double RealStabilityLimit(double[][] a, double[] b)
    {
        const double SurelyStable = 0.5, Spacing = 1.01;
        var slopes = new double[b.Length];
        for (double x = SurelyStable; ; x *= Spacing)
        {
            for (int i = 0; i < b.Length; i++)
            {
                slopes[i] = -x * (1 + SmallMatrix.Dot(a[i], slopes));
            }

            if (!(Math.Abs(1 + SmallMatrix.Dot(b, slopes)) <= 1))
            {
                return x;
            }
        }
    }
}

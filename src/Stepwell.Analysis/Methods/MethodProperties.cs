using Stepwell.Methods;

namespace Stepwell.Analysis;

/// <summary>What follows from a method's coefficients. A property that has no meaning for the method is null.</summary>
public sealed record MethodProperties
{
    private MethodProperties()
    {
    }

    /// <summary>The order on general nonlinear problems; for a split method, the coupled order.</summary>
    public int Order { get; private init; }

    /// <summary>The condition that keeps the order from being higher.</summary>
    public FailedCondition? FirstFailedCondition { get; private init; }

    /// <summary>The order of the formula that estimates the error.</summary>
    public int? EmbeddedOrder { get; private init; }

    /// <summary>The largest q for which both B(q) and C(q) hold. On stiff problems the order can fall to it.</summary>
    public int? StageOrder { get; private init; }

    /// <summary>Linear stability. A split method has one for each part instead.</summary>
    public StabilityRegion? Stability { get; private init; }

    /// <summary>R(z), of a Runge-Kutta or Rosenbrock method.</summary>
    public StabilityFunction? StabilityFunction { get; private init; }

    /// <summary>R(z_fast, z_slow), of an IMEX pair.</summary>
    public SplitStabilityFunction? SplitStabilityFunction { get; private init; }

    /// <summary>The last stage is the result.</summary>
    public bool? IsStifflyAccurate { get; private init; }

    /// <summary>Two solutions of a monotone problem never drift apart, whatever the step.</summary>
    public bool? IsBStable { get; private init; }

    /// <summary>b ≥ 0, and b_i A_ij + b_j A_ji - b_i b_j is positive semidefinite. It implies B-stability.</summary>
    public bool? IsAlgebraicallyStable { get; private init; }

    /// <summary>The method is its own adjoint: a step backward undoes a step forward.</summary>
    public bool? IsSymmetric { get; private init; }

    /// <summary>The root condition, which every one-step method meets.</summary>
    public bool IsZeroStable { get; private init; } = true;

    /// <summary>
    /// The multiple of forward Euler's step up to which the method keeps its bounds; may be infinite.
    /// </summary>
    public double? SspCoefficient { get; private init; }

    /// <summary>What a split method does where there is only a slow part.</summary>
    public MethodProperties? SlowPart { get; private init; }

    /// <summary>What an IMEX pair does where there is only a fast part.</summary>
    public MethodProperties? FastPart { get; private init; }

    /// <summary>Computes the properties from the coefficients, as exactly as these were written.</summary>
    /// <exception cref="ArgumentException">The method has no single table, like <see cref="Method.Auto"/>.</exception>
    public static MethodProperties Of(Method method) => method switch
    {
        null => throw new ArgumentNullException(nameof(method)),
        MultistepMethod multistep => OfMultistep(multistep),
        RungeKuttaMethod single => OfRungeKutta(AdditiveScheme.Of(single)),
        RosenbrockMethod rosenbrock => OfRosenbrock(AdditiveScheme.Of(rosenbrock)),
        ImexMethod pair => OfImex(pair),
        MultirateMethod multirate => OfMultirate(AdditiveScheme.Of(multirate)),
        SplitExplicitMethod => new() { Order = method.Order, SlowPart = Of(Method.Named("wicker-skamarock3")) },
        SemiImplicitMethod leapfrog => new()
        {
            Order = method.Order,
            SlowPart = Of(Method.Leapfrog(leapfrog.Filter.Nu, leapfrog.Filter.Alpha)),
        },
        _ => throw new ArgumentException($"'{method.Name}' has no single table. {StabilityRegion.Alternative(method)}"),
    };

    private static MethodProperties WithOrders(AdditiveScheme scheme)
    {
        OrderVerdict verdict = scheme.CheckOrder();
        return new MethodProperties
        {
            Order = verdict.Order,
            FirstFailedCondition = FailedCondition.Of(verdict, scheme),
            EmbeddedOrder = scheme.Embedded?.CheckOrder().Order,
        };
    }

    private static MethodProperties WithStability(AdditiveScheme scheme)
    {
        var function = new StabilityFunction(scheme);
        return WithOrders(scheme) with { StabilityFunction = function, Stability = new OneStepRegion(function) };
    }

    private static MethodProperties OfRungeKutta(AdditiveScheme scheme)
    {
        (Ball[][] a, Ball[] b) = (scheme.A[0], scheme.B[0]);
        var structure = new TableStructure(a, b);
        return WithStability(scheme) with
        {
            StageOrder = new SimplifyingAssumptions(a, b).StageOrder,
            IsStifflyAccurate = a[^1].Matches(b),
            IsBStable = structure.IsBStable(),
            IsAlgebraicallyStable = structure.IsAlgebraicallyStable(),
            IsSymmetric = structure.IsSymmetric(),
            SspCoefficient = structure.SspCoefficient(),
        };
    }

    /// <summary>Stiff accuracy is b_i = β_si with α_s = 1 (Hairer and Wanner II, VI.4).</summary>
    private static MethodProperties OfRosenbrock(AdditiveScheme scheme) => WithStability(scheme) with
    {
        IsStifflyAccurate = scheme.Jacobian![^1].Matches(scheme.B[0]) && (scheme.A[0][^1].Sum() - 1).IsZero,
    };

    private static MethodProperties OfImex(ImexMethod pair)
    {
        var scheme = AdditiveScheme.Of(pair);
        return WithOrders(scheme) with
        {
            SplitStabilityFunction = new SplitStabilityFunction(scheme),
            SlowPart = Of(pair.Explicit),
            FastPart = Of(pair.Implicit),
        };
    }

    private static MethodProperties OfMultirate(AdditiveScheme scheme) =>
        WithOrders(scheme) with { SlowPart = WithStability(new AdditiveScheme(scheme.A[..1], scheme.B[..1])) };

    private static MethodProperties OfMultistep(MultistepMethod method)
    {
        int unused = method.Rho.Zip(method.Sigma).TakeWhile(level => level.First.IsZero && level.Second.IsZero).Count();
        Ball[] alpha = [.. method.Rho[unused..].Select(entry => entry / method.Rho[^1])];
        Ball[] beta = [.. method.Sigma[unused..].Select(entry => entry / method.Rho[^1])];
        return new MethodProperties
        {
            Order = method.Order,
            FirstFailedCondition = FailedCondition.Of(method),
            Stability = StabilityRegion.Of(method),
            IsZeroStable = method.IsZeroStable,
            IsSymmetric = alpha.Matches([.. alpha.Reverse().Select(entry => -entry)])
                && beta.Matches([.. beta.Reverse()]),
            SspCoefficient = alpha[..^1].Any(entry => entry.Sign > 0) || beta.Any(entry => entry.Sign < 0)
                ? 0
                : alpha[..^1].Zip(beta).Where(level => !level.Second.IsZero)
                    .Select(level => (-level.First / level.Second).Value).Append(double.PositiveInfinity).Min(),
        };
    }
}

using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;

namespace Stepwell.Ensembles;

/// <summary>
/// A step of a Rosenbrock method in every lane, each from its own time and of its own length. The formulas are those
/// of <see cref="RosenbrockMethod"/>.
/// </summary>
internal abstract unsafe class LaneStepper
{
    protected LaneStepper(LanePlan plan)
    {
        (Plan, System) = (plan, new LaneSystem(plan));
        (Start, End, Weights, Slope) = (NewVector(), NewVector(), NewVector(), NewVector());
        (Guards, Watch) = (new LaneGuards(plan, this), new LaneWatch(plan));
        Steps.Span.Fill(1);
    }

    public LanePlan Plan { get; }

    public LaneSystem System { get; }

    public LaneGuards Guards { get; }

    public LaneWatch Watch { get; }

    public MemberArray Start { get; private set; }

    public MemberArray End { get; private set; }

    /// <summary>1 / (atol + rtol |y|) at the start.</summary>
    public MemberArray Weights { get; }

    /// <summary>What <see cref="EvaluateSlope"/> leaves.</summary>
    public MemberArray Slope { get; }

    public AlignedArray Times { get; } = new(Hardware.Width);

    public AlignedArray Steps { get; } = new(Hardware.Width);

    /// <summary>
    /// The factor on each step that would just meet the tolerance, for an error of size h⁴: stiff problems bring every
    /// Rodas method near that order, and square roots are cheap. NaN if the end is not finite.
    /// </summary>
    public AlignedArray Headrooms { get; } = new(Hardware.Width);

    /// <summary>The least reciprocal pivot of each lane.</summary>
    public AlignedArray LeastPivots { get; } = new(Hardware.Width);

    /// <summary>The largest size of a reciprocal pivot.</summary>
    public AlignedArray MostPivots { get; } = new(Hardware.Width);

    /// <summary>How far each lane's end is above its floors; negative if it is below one.</summary>
    public AlignedArray Clearances { get; } = new(Hardware.Width);

    public static LaneStepper Widest(LanePlan plan) => Hardware.Width switch
    {
        8 => new LaneStepper<Lanes8>(plan),
        4 => new LaneStepper<Lanes4>(plan),
        2 => new LaneStepper<Lanes2>(plan),
        _ => new LaneStepper<Lanes1>(plan),
    };

    /// <summary>Takes up the lanes' parameters and starts.</summary>
    public abstract void Open();

    /// <summary>The sizes of y and of f at the start, in tolerances.</summary>
    public abstract void Measure(double* sizes, double* speeds);

    public abstract void Attempt();

    /// <summary>The residual that the factors leave on a test system, relative to the sizes of its terms.</summary>
    public abstract void CheckPivots(double* residuals);

    public void EvaluateSlope(double* t, MemberArray y)
    {
        Slope.Clear();
        System.AddRightSide(t, y.Pointer, Slope.Pointer);
    }

    /// <summary>
    /// Makes every end the next start. A lane whose step is not kept copies its start to the end first.
    /// </summary>
    public void Advance() => (Start, End) = (End, Start);

    public MemberArray NewVector() => new(Plan.Problem.Size);
}

/// <inheritdoc/>
internal sealed unsafe class LaneStepper<T> : LaneStepper
    where T : unmanaged, ILanes<T>
{
    private readonly RosenbrockMethod method;
    private readonly SparsityPattern? mass;
    private readonly MemberArray stages, stageWeights, point, spare;
    private readonly bool[] extendsPoint;
    private readonly int size, stride;

    public LaneStepper(LanePlan plan)
        : base(plan)
    {
        (method, mass) = (plan.Method, plan.Problem.Mass?.Pattern);
        (size, stride) = (plan.Problem.Size, MemberArray.Padded(plan.Problem.Size));
        (stages, point, spare) = (new MemberArray(method.Stages * stride), NewVector(), NewVector());
        stageWeights = new MemberArray(method.Stages);
        extendsPoint = [.. Enumerable.Range(0, method.Stages).Select(i => i > 1 && Extends(method.StageA, i))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Open()
    {
        System.Bind();
        T relative = T.All(Plan.Options.RelativeTolerance), seedAccuracy = T.All(ErrorScale.SeedAccuracy);
        T* y = Of(Start), seeds = Of(Guards.SeedFloors), weights = Of(Weights);
        double[] absolute = Guards.Absolute;
        for (int i = 0; i < absolute.Length; i++)
        {
            T magnitude = T.Abs(y[i]);
            T floor = T.Min(T.All(absolute[i]), T.MultiplyAdd(seedAccuracy, magnitude, seeds[i]));
            weights[i] = T.All(1) / T.MultiplyAdd(relative, magnitude, floor);
        }
    }

    public override void Measure(double* sizes, double* speeds)
    {
        EvaluateSlope(Times.Pointer, Start);
        MemberArithmetic<T>.Norm(Start, Weights, (T*)sizes);
        MemberArithmetic<T>.Norm(Slope, Weights, (T*)speeds);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Attempt()
    {
        T inverseStep = T.All(1) / *(T*)Steps.Pointer, shifts = inverseStep * T.All(1 / method.Gamma);
        System.Factor(Times.Pointer, Start.Pointer, (double*)&shifts);
        for (T* first = Of(stages), end = first + size; first < end; first++)
        {
            *first = default;
        }

        SolveStage(0, Start);
        for (int i = 1; i < method.Stages; i++)
        {
            CombineStages(i, &inverseStep);
            SolveStage(i, point);
        }

        Conclude();
        Observe(End, isFirst: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CheckPivots(double* residuals)
    {
        // The solution is about one tolerance in each state, varied so that rows do not cancel.
        T* exact = Of(point), solved = Of(spare), weights = Of(Weights);
        for (int i = 0; i < size; i++)
        {
            exact[i] = T.All(1 + (0.0625 * ((i * 7) & 15))) / weights[i];
        }

        T* rightSide = Of(stages), sizes = rightSide + stride;
        T shift = T.All(1 / method.Gamma) / *(T*)Steps.Pointer, worst = default, product, unused;
        for (int row = 0; row < size; row++)
        {
            MultiplyRow(row, &shift, exact, rightSide + row, sizes + row);
            solved[row] = rightSide[row];
        }

        System.Solve(spare.Pointer);
        for (int row = 0; row < size; row++)
        {
            MultiplyRow(row, &shift, solved, &product, &unused);
            worst += T.Abs(product - rightSide[row]) / sizes[row];
        }

        *(T*)residuals = worst;
    }

    /// <summary>Whether a stage's point is the one before plus the stage before.</summary>
    private static bool Extends(double[][] a, int i) => a[i].AsSpan(0, i).SequenceEqual([.. a[i - 1][..(i - 1)], 1]);

    private static T* Of(MemberArray array) => (T*)array.Pointer;

    /// <summary>The point of stage i, and the part of its right side that earlier stages give.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CombineStages(int i, T* inverseStep)
    {
        T* stage = Of(stages) + (i * stride), sum = mass is null ? stage : Of(spare);
        T* weights = Of(stageWeights);
        ReadOnlySpan<double> c = method.StageC[i].AsSpan(0, i);
        for (int j = 0; j < c.Length; j++)
        {
            weights[j] = T.All(c[j]) * *inverseStep;
        }

        if (extendsPoint[i])
        {
            MemberArithmetic<T>.Extend(Of(stages), stride, i, weights, Of(point), sum);
        }
        else
        {
            MemberArithmetic<T>.Combine(
                Of(Start), Of(stages), stride, method.StageA[i].AsSpan(0, i), weights, Of(point), sum);
        }

        if (mass is not null)
        {
            MemberArithmetic<T>.Multiply(mass, Plan.Structure.MassPositions, Of(System.Mass), sum, stage);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveStage(int i, MemberArray y)
    {
        T* stage = Of(stages) + (i * stride);
        T h = *(T*)Steps.Pointer, time = T.MultiplyAdd(T.All(method.C[i]), h, *(T*)Times.Pointer);
        if (!Plan.IsAutonomous && method.D[i] != 0)
        {
            MemberArithmetic<T>.AddScaled(h * T.All(method.D[i]), (T*)System.TimeDerivative, stage, size);
        }

        System.AddRightSide((double*)&time, y.Pointer, (double*)stage);
        System.Solve((double*)stage);
        Observe(y, isFirst: i == 0);
    }

    /// <summary>The last stage is the error estimate, and takes the last point to the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Conclude()
    {
        T* error = Of(stages) + ((method.Stages - 1) * stride), last = Of(point), end = Of(End);
        T* weights = Of(Weights), floors = Of(Guards.Floors), pivots = Of(System.Factors);
        T squares = default, clearance = default, leastPivot = *pivots, mostPivot = default, nanUnlessFinite = default;
        double[] least = Guards.Least;
        for (int i = 0; i < least.Length; i++)
        {
            T y = last[i] + error[i], ratio = error[i] * weights[i];
            squares += ratio * ratio;
            nanUnlessFinite += y - y;
            clearance = T.Min(clearance, y - floors[i]);
            leastPivot = T.Min(leastPivot, pivots[i]);
            mostPivot = T.Max(mostPivot, T.Abs(pivots[i]));
            end[i] = T.Max(y, T.All(least[i]));
        }

        *(T*)Headrooms.Pointer = T.All(1) / T.Sqrt(T.Sqrt(T.Sqrt((squares * T.All(1.0 / size)) + nanUnlessFinite)));
        *(T*)Clearances.Pointer = clearance;
        *(T*)LeastPivots.Pointer = leastPivot;
        *(T*)MostPivots.Pointer = mostPivot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Observe(MemberArray y, bool isFirst)
    {
        if (Watch.Arguments.Length > 0)
        {
            System.EvaluateArguments(Times.Pointer, y.Pointer, Watch.Arguments.Pointer);
            MemberArithmetic<T>.Enclose(Watch.Arguments, Of(Watch.Lowest), Of(Watch.Highest), isFirst);
        }
    }

    /// <summary>A row of (shift M − J) x, and the sum of its terms' sizes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MultiplyRow(int row, T* shift, T* x, T* product, T* magnitude)
    {
        int[] starts = Plan.Pattern.RowStarts, columns = Plan.Pattern.Columns;
        T* jacobian = Of(System.Jacobian), masses = Of(System.Mass);
        T sum = mass is null ? *shift * x[row] : default, sizes = T.Abs(sum);
        for (int k = starts[row]; k < starts[row + 1]; k++)
        {
            T term = (mass is null ? -jacobian[k] : (*shift * masses[k]) - jacobian[k]) * x[columns[k]];
            sum += term;
            sizes += T.Abs(term);
        }

        (*product, *magnitude) = (sum, sizes);
    }
}

using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Kernels;

/// <inheritdoc/>
internal sealed unsafe class MemberStepper<T> : MemberStepper
    where T : unmanaged, ILanes<T>
{
    private readonly RosenbrockMethod method;
    private readonly SparsityPattern? mass;
    private readonly MemberArray stages, stageWeights, point, spare, testSystem;
    private readonly bool[] extendsPoint;
    private readonly int size, stride;

    public MemberStepper(MemberKernels kernels, RosenbrockMethod method, Compilation compilation)
        : base(kernels, method, compilation)
    {
        (this.method, mass) = (method, kernels.Mass?.Pattern);
        (size, stride) = (kernels.Size, MemberArray.Padded(kernels.Size));
        (stages, point, spare) = (new MemberArray(method.Stages * stride), NewVector(), NewVector());
        testSystem = new MemberArray(2 * stride);
        stageWeights = new MemberArray(method.Stages);
        extendsPoint = [.. Enumerable.Range(0, method.Stages).Select(i => i > 1 && Extends(method.StageA, i))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Open(double relative, double digits)
    {
        System.Bind();
        T* y = Of(Start), absolute = Of(Absolute), seeds = Of(SeedFloors), weights = Of(Weights);
        for (int i = 0; i < size; i++)
        {
            T magnitude = T.Abs(y[i]);
            T floor = T.Min(absolute[i], T.MultiplyAdd(T.All(digits), magnitude, seeds[i]));
            weights[i] = T.All(1) / T.MultiplyAdd(T.All(relative), magnitude, floor);
        }
    }

    public override void Measure(AlignedArray sizes, AlignedArray speeds)
    {
        spare.Clear();
        System.AddRightSide(Times.Pointer, Start.Pointer, spare.Pointer);
        MemberArithmetic<T>.Norm(Start, Weights, (T*)sizes.Pointer);
        MemberArithmetic<T>.Norm(spare, Weights, (T*)speeds.Pointer);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Probe(AlignedArray lengths, AlignedArray changes)
    {
        T length = *(T*)lengths.Pointer, time = *(T*)Times.Pointer + length;
        T* start = Of(Start), ahead = Of(point), slope = Of(spare);
        for (int i = 0; i < size; i++)
        {
            ahead[i] = T.MultiplyAdd(length, slope[i], start[i]);
            slope[i] = T.All(0) - slope[i];
        }

        System.AddRightSide((double*)&time, point.Pointer, spare.Pointer);
        MemberArithmetic<T>.Norm(spare, Weights, (T*)changes.Pointer);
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
        Errors?.Carry(this, Of(stages) + ((method.Stages - 1) * stride), Of(spare));
        T endTime = *(T*)Times.Pointer + *(T*)Steps.Pointer;
        Observe(&endTime, End, isFirst: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CheckPivots(AlignedArray residuals)
    {
        // The solution is about one tolerance in each state, varied so that rows do not cancel.
        T* exact = Of(point), solved = Of(spare), weights = Of(Weights);
        for (int i = 0; i < size; i++)
        {
            exact[i] = T.All(IrregularVector.Positive(i)) / weights[i];
        }

        T* rightSide = Of(testSystem), sizes = rightSide + stride;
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

        *(T*)residuals.Pointer = worst;
    }

    public override double Stage(int stage, int state, int lane) => stages[(stage * stride) + state, lane];

    public override void Solve(int lane, Span<double> b)
    {
        spare.Clear();
        spare.Put(lane, b);
        System.Solve(spare.Pointer);
        spare.Take(lane, b);
    }

    public override void Evaluate(int lane, double t, ReadOnlySpan<double> y, Span<double> f)
    {
        T time = T.All(t);
        point.Put(lane, y);
        spare.Clear();
        System.AddRightSide((double*)&time, point.Pointer, spare.Pointer);
        spare.Take(lane, f);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(ReadOnlySpan<int> nonNegative)
    {
        ExchangeEnds();
        foreach (int state in nonNegative)
        {
            Of(Start)[state] = T.Max(Of(Start)[state], T.All(0));
        }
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
            MemberArithmetic<T>.Multiply(mass, Kernels.Mass!.Value.Positions, Of(System.Mass), sum, stage);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveStage(int i, MemberArray y)
    {
        T* stage = Of(stages) + (i * stride);
        T h = *(T*)Steps.Pointer, time = T.MultiplyAdd(T.All(method.C[i]), h, *(T*)Times.Pointer);
        if (!Kernels.IsAutonomous && method.D[i] != 0)
        {
            MemberArithmetic<T>.AddScaled(h * T.All(method.D[i]), (T*)System.TimeDerivative, stage, size);
        }

        System.AddRightSide((double*)&time, y.Pointer, (double*)stage);
        System.Solve((double*)stage);
        if (i == 0 || Kernels.WatchesStates)
        {
            Observe(&time, y, isFirst: i == 0);
        }
    }

    /// <summary>The last stage is the error estimate, and takes the last point to the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Conclude()
    {
        T* error = Of(stages) + ((method.Stages - 1) * stride), last = Of(point), end = Of(End);
        T* weights = Of(Weights), floors = Of(Floors), pivots = Of(System.Factors);
        T squares = default, clearance = default, leastPivot = *pivots, mostPivot = default, nanUnlessFinite = default;
        for (int i = 0; i < size; i++)
        {
            T y = last[i] + error[i], ratio = error[i] * weights[i];
            squares += ratio * ratio;
            nanUnlessFinite += y - y;
            clearance = T.Min(clearance, y - floors[i]);
            leastPivot = T.Min(leastPivot, pivots[i]);
            mostPivot = T.Max(mostPivot, T.Abs(pivots[i]));
            end[i] = y;
        }

        *(T*)Headrooms.Pointer = T.All(1) / T.Sqrt(T.Sqrt(T.Sqrt((squares * T.All(1.0 / size)) + nanUnlessFinite)));
        *(T*)Clearances.Pointer = clearance;
        *(T*)LeastPivots.Pointer = leastPivot;
        *(T*)MostPivots.Pointer = mostPivot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Observe(T* time, MemberArray y, bool isFirst)
    {
        if (Watched.Length > 0)
        {
            System.EvaluateWatched((double*)time, y.Pointer, Watched.Pointer);
            MemberArithmetic<T>.Enclose(Watched, Of(Lowest), Of(Highest), isFirst);
        }
    }

    /// <summary>A row of (shift M − J) x, and the sum of its terms' sizes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MultiplyRow(int row, T* shift, T* x, T* product, T* magnitude)
    {
        int[] starts = Kernels.Pattern.RowStarts, columns = Kernels.Pattern.Columns;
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

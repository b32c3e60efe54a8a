using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

/// <summary>
/// All work on vectors as long as the state: vectorised, shared among threads, and summed over processes.
/// The padding of every argument is zero, and stays so while the coefficients are finite.
/// </summary>
internal sealed unsafe class VectorSpace : IParallelWork
{
    /// <summary>Below this length, handing a loop to other threads takes longer than running it.</summary>
    public const int ParallelLength = 8192;

    private readonly int paddedLength;
    private readonly double[] partialSums;
    private readonly double inverseGlobalLength;
    private void* sharedLoop;
    private delegate*<void*, int, int, double> runSharedLoop;

    /// <param name="length">The length of this process's part of a vector.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="distribution">The processes, if there are several.</param>
    /// <param name="costPerIndex">Above 1 where loops do so much for an index that short ones are shared too.</param>
    public VectorSpace(int length, Workers workers, StateDistribution? distribution, int costPerIndex = 1)
    {
        (Length, Workers, Distribution) = (length, workers, distribution);
        paddedLength = AlignedArray.Pad(length);
        bool isShort = length < Math.Max(ParallelLength / costPerIndex, AlignedArray.Block * workers.Count);
        Parts = isShort ? 1 : workers.Count;
        partialSums = Parts == 1 ? [] : new double[Parts];
        GlobalLength = (long)Sum(length);
        inverseGlobalLength = 1.0 / Math.Max(GlobalLength, 1);
    }

    public int Length { get; }

    public long GlobalLength { get; }

    public Workers Workers { get; }

    public StateDistribution? Distribution { get; }

    /// <summary>The number of ranges into which <see cref="Run"/> cuts a loop.</summary>
    public int Parts { get; }

    /// <summary>The workers, or one thread where the vectors are too short to be worth more.</summary>
    public Workers UsefulWorkers => Parts == 1 ? Workers.Single : Workers;

    public int StartOf(int part) => (int)((long)paddedLength / AlignedArray.Block * part / Parts) * AlignedArray.Block;

    /// <summary>The part whose range starts at an index.</summary>
    public int PartAt(int start) => start == 0 ? 0 : (int)((((long)start * Parts) + paddedLength - 1) / paddedLength);

    /// <summary>Runs a loop over this process's indices, and adds what its parts return in a fixed order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<TLoop>(in TLoop loop)
        where TLoop : struct, IVectorLoop =>
        Parts == 1 ? Unsafe.AsRef(in loop).Run(0, paddedLength) : RunInParts(loop);

    /// <inheritdoc cref="Run"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RunInLanes<TLoop>(TLoop loop)
        where TLoop : struct, ILaneLoop => Run(new Widest<TLoop>(loop));

    public double Sum(double value) => Distribution is null ? value : SumOverProcesses(value);

    public double Max(double value) => Distribution is null ? value : MaxOverProcesses(value);

    /// <summary>Whether a condition holds on every process.</summary>
    public bool All(bool condition) => Distribution is null ? condition : SumOverProcesses(condition ? 0 : 1) == 0;

    public double Dot(AlignedArray a, AlignedArray b)
    {
        AssertSummable(a, b);
        return Sum(RunInLanes(new DotLoop(a.Pointer, b.Pointer)));
    }

    /// <summary>The root mean square of weight times value, over the whole state.</summary>
    public double Norm(AlignedArray v, AlignedArray weights)
    {
        AssertSummable(v, weights);
        return Math.Sqrt(Sum(RunInLanes(new WeightedSquaresLoop(v.Pointer, weights.Pointer))) * inverseGlobalLength);
    }

    public void Copy(AlignedArray from, AlignedArray to) => Scale(1, from, to);

    public void Scale(double a, AlignedArray x, AlignedArray result)
    {
        AssertVectors(x, result);
        RunInLanes(new ScaleLoop(a, x.Pointer, result.Pointer));
    }

    /// <summary>y += a x.</summary>
    public void AddScaled(double a, AlignedArray x, AlignedArray y)
    {
        AssertVectors(x, y);
        RunInLanes(new AddScaledLoop(a, x.Pointer, y.Pointer));
    }

    /// <summary>result = the sum of coefficient times vector. The result may be one of the vectors.</summary>
    public void Combine(AlignedArray result, ReadOnlySpan<double> coefficients, ReadOnlySpan<AlignedArray> vectors) =>
        Combine(result, default, coefficients, vectors);

    /// <summary>result = start + the sum of coefficient times vector. The result may be any of the others.</summary>
    [SkipLocalsInit]
    public void Combine(
        AlignedArray result, AlignedArray start, ReadOnlySpan<double> coefficients, ReadOnlySpan<AlignedArray> vectors)
    {
        AssertVectors(result, start.Pointer is null ? result : start);
        CombineLoop.Term* terms = stackalloc CombineLoop.Term[coefficients.Length];
        int count = 0;
        for (int k = 0; k < coefficients.Length; k++)
        {
            if (coefficients[k] != 0)
            {
                AssertVectors(vectors[k]);
                terms[count++] = new(coefficients[k], vectors[k].Pointer);
            }
        }

        RunInLanes(new CombineLoop(result.Pointer, start.Pointer, terms, count));
    }

    /// <summary>Asserts that these are vectors of this space.</summary>
    [Conditional(Assertion.Symbol)]
    public void AssertVectors(params ReadOnlySpan<AlignedArray> vectors)
    {
        foreach (AlignedArray vector in vectors)
        {
            Assertion.HasLength(vector, Length);
        }
    }

    /// <summary>Asserts that a sum of products over these vectors may run through their padding.</summary>
    [Conditional(Assertion.Symbol)]
    public void AssertSummable(AlignedArray values, AlignedArray factors)
    {
        Assertion.IsPadded(values, Length);
        Assertion.IsPadded(factors, Length);
    }

    void IParallelWork.Run(int part, int parts) =>
        partialSums[part] = runSharedLoop(sharedLoop, StartOf(part), StartOf(part + 1));

    // The loop stays on this thread's stack, where it cannot move, so the other threads need no boxed copy.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private double RunInParts<TLoop>(TLoop loop)
        where TLoop : struct, IVectorLoop
    {
        sharedLoop = Unsafe.AsPointer(ref loop);
        runSharedLoop = &RunRange<TLoop>;
        Workers.Run(this);
        double total = 0;
        foreach (double partial in partialSums)
        {
            total += partial;
        }

        return total;
    }

    private static double RunRange<TLoop>(void* loop, int start, int end)
        where TLoop : struct, IVectorLoop => Unsafe.AsRef<TLoop>(loop).Run(start, end);

    private double SumOverProcesses(double value)
    {
        Distribution!.Sum(new Span<double>(ref value));
        return value;
    }

    // What MPI's maximum does with NaN depends on the order of the ranks, so NaN travels as a flag.
    private double MaxOverProcesses(double value)
    {
        Span<double> values = double.IsNaN(value) ? [0, 1] : [value, 0];
        Distribution!.Max(values);
        return values[1] > 0 ? double.NaN : values[0];
    }
}

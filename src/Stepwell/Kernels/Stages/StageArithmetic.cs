using System.Diagnostics;
using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>The passes of a Radau step over arrays that hold the stages of each state in 8 lanes.</summary>
internal abstract unsafe class StageArithmetic
{
    private const int Width = LaneLayout.Width;

    public static StageArithmetic Widest { get; } = Hardware.Width switch
    {
        8 => new StageLoops<Lanes8>(),
        4 => new StageLoops<Lanes4>(),
        _ => new StageLoops<Lanes2>(),
    };

    /// <summary>result = start + scale · Σ weight_j · lane_j, over an odd number of stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddCombination(
        AlignedArray lanes, ReadOnlySpan<double> weights, double scale, AlignedArray start, AlignedArray result)
    {
        AssertLanes(start, lanes);
        Assertion.HasLength(result, start.Length);
        Assertion.That(weights.Length % 2 == 1 && weights.Length < Width);
        AddCombination(lanes.Pointer, weights, scale, start.Pointer, result.Pointer, start.Length);
    }

    /// <summary>lanes = scale · vector · factors, with one set of 8 factors for all states.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Spread(in AlignedArray vector, in AlignedArray factors, double scale, in AlignedArray lanes)
    {
        AssertLanes(vector, lanes);
        Lanes8 scaled = Lanes8.All(scale) * Lanes8.Load(factors.Pointer);
        double* target = lanes.Pointer;
        for (double* value = vector.Pointer, end = value + vector.Length; value < end; value++, target += Width)
        {
            (Lanes8.All(*value) * scaled).Store(target);
        }
    }

    /// <summary>result = scale · start + the last stage of T·modes, which is the sum of their real parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddLastStage(
        in AlignedArray modes, int shifts, double scale, in AlignedArray start, in AlignedArray result)
    {
        AssertLanes(start, modes);
        Assertion.HasLength(result, start.Length);
        double* mode = modes.Pointer, first = start.Pointer, target = result.Pointer;
        for (nint i = 0, size = start.Length; i < size; i++, mode += Width)
        {
            double rest = shifts == 2 ? 0 : shifts == 3 ? mode[2] : mode[2] + mode[3];
            target[i] = mode[0] + mode[1] + (rest + (scale * first[i]));
        }
    }

    /// <summary>
    /// Continues the last step's polynomial into a step that is ratio times as long: sets z, and y = start + z.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Extrapolate(
        StageTables from,
        AlignedArray oldZ,
        StageTables to,
        double ratio,
        AlignedArray start,
        AlignedArray z,
        AlignedArray y)
    {
        AssertLanes(start, oldZ, z, y);
        Extrapolate(from, oldZ.Pointer, to, ratio, start.Pointer, z.Pointer, y.Pointer, start.Length);
    }

    /// <summary>modes = T⁻¹ (f − D·massZ / h).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Residual(StageTables scheme, AlignedArray f, AlignedArray massZ, double inverseStep, AlignedArray modes)
    {
        Assertion.HasLength(f, modes.Length);
        Assertion.HasLength(massZ, modes.Length);
        Residual(scheme, f.Pointer, massZ.Pointer, inverseStep, modes.Pointer, modes.Length / Width);
    }

    /// <summary>Adds T·modes to z, sets y = start + z, and returns the sum of squared weighted increments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Update(
        StageTables scheme,
        AlignedArray modes,
        AlignedArray weights,
        AlignedArray start,
        AlignedArray z,
        AlignedArray y)
    {
        AssertLanes(start, modes, z, y);
        Assertion.HasLength(weights, start.Length);
        return Update(scheme, modes.Pointer, weights.Pointer, start.Pointer, z.Pointer, y.Pointer, start.Length);
    }

    /// <summary>result = M z, for a sparse M.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(SparsityPattern pattern, double[] values, AlignedArray z, AlignedArray result, int stages)
    {
        Assertion.HasLength(z, Width * pattern.Size);
        Assertion.HasLength(result, Width * pattern.Size);
        Multiply(pattern, values, z.Pointer, result.Pointer, stages);
    }

    /// <summary>result = factor · lanes, for one set of 8 lanes, plus a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Line(double constant, double factor, AlignedArray lanes, AlignedArray result)
    {
        Assertion.HasLength(lanes, Width);
        Assertion.HasLength(result, Width);
        Line(constant, factor, lanes.Pointer, result.Pointer);
    }

    // A pointer is passed in a register and an array is not, so the calls that cannot be inlined take pointers.
    protected abstract void Extrapolate(
        StageTables from, double* oldZ, StageTables to, double ratio, double* start, double* z, double* y, int size);

    protected abstract void Residual(
        StageTables scheme, double* f, double* massZ, double inverseStep, double* modes, int size);

    protected abstract double Update(
        StageTables scheme, double* modes, double* weights, double* start, double* z, double* y, int size);

    protected abstract void Multiply(SparsityPattern pattern, double[] values, double* z, double* result, int stages);

    protected abstract void Line(double constant, double factor, double* lanes, double* result);

    private static void AddCombination(
        double* lanes, ReadOnlySpan<double> weights, double scale, double* start, double* result, int size)
    {
        fixed (double* weight = weights)
        {
            for (int i = 0; i < size; i++, lanes += Width)
            {
                double even = weight[0] * lanes[0], odd = 0;
                for (int j = 1; j < weights.Length; j += 2)
                {
                    odd += weight[j] * lanes[j];
                    even += weight[j + 1] * lanes[j + 1];
                }

                result[i] = start[i] + (scale * (even + odd));
            }
        }
    }

    [Conditional(Assertion.Symbol)]
    private static void AssertLanes(AlignedArray state, params ReadOnlySpan<AlignedArray> arrays)
    {
        foreach (AlignedArray lanes in arrays)
        {
            Assertion.HasLength(lanes, Width * state.Length);
        }
    }
}

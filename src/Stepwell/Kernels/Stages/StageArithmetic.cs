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

    /// <summary>result = start + scale · Σ weight_j · lane_j, over 3, 5 or 7 stages.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddCombination(
        AlignedArray lanes, ReadOnlySpan<double> weights, double scale, AlignedArray start, AlignedArray result)
    {
        AssertLanes(start, lanes);
        Assertion.HasLength(result, start.Length);
        Assertion.That(weights.Length is 3 or 5 or 7);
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
        // The weights stay in registers, and two sums halve each chain of dependent operations.
        (double w0, double w1, double w2) = (weights[0], weights[1], weights[2]);
        (double w3, double w4) = weights.Length > 3 ? (weights[3], weights[4]) : (0, 0);
        (double w5, double w6) = weights.Length > 5 ? (weights[5], weights[6]) : (0, 0);
        for (nint i = 0; i < size; i++, lanes += Width)
        {
            double even = double.MultiplyAddEstimate(w2, lanes[2], w0 * lanes[0]), odd = w1 * lanes[1];
            if (weights.Length > 3)
            {
                odd = double.MultiplyAddEstimate(w3, lanes[3], odd);
                even = double.MultiplyAddEstimate(w4, lanes[4], even);
                if (weights.Length > 5)
                {
                    odd = double.MultiplyAddEstimate(w5, lanes[5], odd);
                    even = double.MultiplyAddEstimate(w6, lanes[6], even);
                }
            }

            result[i] = double.MultiplyAddEstimate(scale, even + odd, start[i]);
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

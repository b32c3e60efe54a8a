using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.LinearAlgebra;

internal readonly unsafe struct DotLoop(double* a, double* b) : ILaneLoop
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        V sum = default;
        for (nint i = start; i < end; i += V.Count)
        {
            sum += V.Load(a + i) * V.Load(b + i);
        }

        return sum.Sum();
    }
}

internal readonly unsafe struct WeightedSquaresLoop(double* values, double* weights) : ILaneLoop
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        V sum = default;
        for (nint i = start; i < end; i += V.Count)
        {
            V weighted = V.Load(values + i) * V.Load(weights + i);
            sum += weighted * weighted;
        }

        return sum.Sum();
    }
}

internal readonly unsafe struct ScaleLoop(double a, double* x, double* result) : ILaneLoop
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        V factor = V.All(a);
        for (nint i = start; i < end; i += V.Count)
        {
            (factor * V.Load(x + i)).Store(result + i);
        }

        return 0;
    }
}

internal readonly unsafe struct AddScaledLoop(double a, double* x, double* y) : ILaneLoop
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        V factor = V.All(a);
        for (nint i = start; i < end; i += V.Count)
        {
            V.MultiplyAdd(factor, V.Load(x + i), V.Load(y + i)).Store(y + i);
        }

        return 0;
    }
}

/// <summary>The terms are summed before the origin, if any, is added: small increments then round only once.</summary>
internal readonly unsafe struct CombineLoop(double* result, double* origin, CombineLoop.Term* terms, int count)
    : ILaneLoop
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Run<V>(nint start, nint end)
        where V : unmanaged, ILanes<V>
    {
        Term* last = terms + count;
        for (nint i = start; i < end; i += V.Count)
        {
            V sum = default;
            for (Term* term = terms; term < last; term++)
            {
                sum = V.MultiplyAdd(V.All(term->Coefficient), V.Load(term->Vector + i), sum);
            }

            (origin is null ? sum : sum + V.Load(origin + i)).Store(result + i);
        }

        return 0;
    }

    internal readonly struct Term(double coefficient, double* vector)
    {
        public readonly double Coefficient = coefficient;
        public readonly double* Vector = vector;
    }
}

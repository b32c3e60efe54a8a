using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Kernels;

/// <summary>
/// The true error of the member in each lane, as rest + shift · slope, with the recent sizes of its states. Like the
/// state, it is held for the start and for the end of the step.
/// </summary>
internal sealed unsafe class MemberErrors(int size, double gamma, MemberErrors.Rule rule)
{
    // R(z) = Σ a_k P^k with P = 1 / (1 − γ z) matches exp z to second order, vanishes at infinity, and is A-stable for
    // γ from 0.18 (Hairer and Wanner, Solving ODEs II, IV.6). These are a_3, a_2 and a_1.
    private readonly double[] powers = Powers(1 / gamma);
    private MemberArray start = new((3 * size) + 1), end = new((3 * size) + 1);

    /// <summary>The largest error of a state at the end of the step, in units of its size.</summary>
    public AlignedArray Losses { get; } = new(Hardware.Width);

    /// <summary>Reads a lane's error and sizes at the start.</summary>
    public void Take(int lane, Span<double> error, Span<double> sizes)
    {
        double shift = start[3 * size, lane];
        for (int i = 0; i < size; i++)
        {
            error[i] = start[i, lane] + (shift * start[size + i, lane]);
            sizes[i] = start[(2 * size) + i, lane];
        }
    }

    public void Put(int lane, ReadOnlySpan<double> error, ReadOnlySpan<double> sizes)
    {
        start[3 * size, lane] = 0;
        for (int i = 0; i < size; i++)
        {
            (start[i, lane], start[size + i, lane], start[(2 * size) + i, lane]) = (error[i], 0, sizes[i]);
        }
    }

    /// <summary>Undoes the step of a lane.</summary>
    public void Hold(int lane) => start.CopyLaneTo(lane, end);

    public void Advance() => (start, end) = (end, start);

    /// <summary>Takes the errors through the step that has just been attempted, with its factors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Carry<T>(MemberStepper stepper, T* local, T* work)
        where T : unmanaged, ILanes<T>
    {
        T step = *(T*)stepper.Steps.Pointer, inverseStep = T.All(1) / step, shift = inverseStep * T.All(1 / gamma);
        T* before = (T*)start.Pointer, rest = (T*)end.Pointer;
        T* sum = stepper.Kernels.Mass is null ? rest : work;
        for (int k = 0; k < powers.Length; k++)
        {
            T weight = T.All(powers[k]);
            for (int i = 0; i < size; i++)
            {
                sum[i] = shift * (k == 0 ? weight * before[i] : T.MultiplyAdd(weight, before[i], rest[i]));
            }

            if (stepper.Kernels.Mass is { } mass)
            {
                MemberArithmetic<T>.Multiply(mass.Pattern, mass.Positions, (T*)stepper.System.Mass.Pointer, sum, rest);
            }

            stepper.System.Solve((double*)rest);
        }

        Settle(stepper, local, &inverseStep);
    }

    private static double[] Powers(double k)
    {
        double first = k - 1, second = (k * k / 2) - (2 * k) + 1;
        return [second, first - (2 * second), 1 - first + second];
    }

    /// <summary>Adds the local error, and moves the part of the rest that lies along the slope to the shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle<T>(MemberStepper stepper, T* local, T* inverseStep)
        where T : unmanaged, ILanes<T>
    {
        T* before = (T*)start.Pointer, rest = (T*)end.Pointer, slope = rest + size, sizes = slope + size;
        T* from = (T*)stepper.Start.Pointer, to = (T*)stepper.End.Pointer, absolute = (T*)stepper.Absolute.Pointer;
        T shift = before[3 * size], along = default, speed = default, loss = default;
        for (int i = 0; i < size; i++)
        {
            sizes[i] = T.Max(T.Abs(to[i]), T.All(rule.Fading) * before[(2 * size) + i]);
            rest[i] = T.MultiplyAdd(T.All(rule.LocalShare), local[i], rest[i]);
            slope[i] = (to[i] - from[i]) * *inverseStep;
            T weight = T.All(1) / T.MultiplyAdd(T.All(ErrorVectors.SizeFloor), absolute[i], sizes[i]);
            T motion = slope[i] * weight;
            along = T.MultiplyAdd(rest[i] * weight, motion, along);
            speed = T.MultiplyAdd(motion, motion, speed);
            loss = T.Max(loss, T.Abs(T.MultiplyAdd(shift, slope[i], rest[i])) * weight);
        }

        *(T*)Losses.Pointer = loss + (along - along);
        if (stepper.Kernels.IsAutonomous)
        {
            T slowest = T.All(rule.LeastMotion) * *inverseStep, change = along / T.MultiplyAdd(slowest, slowest, speed);
            MemberArithmetic<T>.AddScaled(-change, slope, rest, size);
            shift += change;
        }

        rest[3 * size] = shift;
    }

    /// <param name="LocalShare">The true error of a step over its estimate.</param>
    /// <param name="Fading">What is left of a size after a step.</param>
    /// <param name="LeastMotion">
    /// The share of their sizes by which the states must move in a step to be shifted.
    /// </param>
    internal sealed record Rule(double LocalShare, double Fading, double LeastMotion);
}

using System.Runtime.CompilerServices;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>One thread's M y' = f(t, y) and its linear algebra, with a member in each lane.</summary>
internal sealed unsafe class MemberSystem
{
    private readonly MemberKernels kernels;
    private readonly MemberArray inputs;
    private readonly AlignedArray work;
    private KernelRunner binding, rightSide, linearization, watch, factor, solve;
    private bool isBound;

    public MemberSystem(MemberKernels kernels, Compilation compilation)
    {
        this.kernels = kernels;
        int entries = kernels.Pattern.Count;
        inputs = new MemberArray(kernels.Parameters + kernels.Switches);
        work = kernels.Formula.CreateWork(kernels.Parameters, kernels.Switches);
        binding = kernels.Formula.Binding.CreateRunner(compilation);
        rightSide = kernels.RightSide.CreateRunner(compilation);
        linearization = kernels.Linearization.CreateRunner(compilation);
        watch = kernels.Watch.CreateRunner(compilation);
        factor = kernels.Lu.Factor.CreateRunner(compilation);
        solve = kernels.Lu.Solve.CreateRunner(compilation);
        Jacobian = new MemberArray(entries + kernels.Size);
        Mass = new MemberArray(kernels.Mass is null ? 0 : entries);
        Factors = new MemberArray(kernels.Lu.Slots);
    }

    /// <summary>In the order of the structure, as is <see cref="Mass"/>.</summary>
    public MemberArray Jacobian { get; }

    public double* TimeDerivative => Jacobian.Pointer + (kernels.Pattern.Count * Hardware.Width);

    public MemberArray Mass { get; }

    /// <summary>They begin with the reciprocal pivots.</summary>
    public MemberArray Factors { get; }

    /// <summary>
    /// Gives a lane its parameters, switches and mass matrix. They take effect with <see cref="Bind"/>.
    /// </summary>
    public void Assign(
        int lane, ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches, ReadOnlySpan<double> mass)
    {
        for (int i = 0; i < inputs.Length; i++)
        {
            double value = i < parameters.Length ? parameters[i] : switches[i - parameters.Length];
            isBound &= BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(inputs[i, lane]);
            inputs[i, lane] = value;
        }

        for (int k = 0; k < mass.Length; k++)
        {
            Mass[kernels.Mass!.Value.Positions[k], lane] = mass[k];
        }
    }

    public void Bind()
    {
        if (!isBound)
        {
            binding.Run(inputs.Pointer, null, work.Pointer, null);
            isBound = true;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddRightSide(double* t, double* y, double* sum) => rightSide.Run(y, sum, work.Pointer, t);

    public void EvaluateWatched(double* t, double* y, double* result) => watch.Run(y, result, work.Pointer, t);

    /// <summary>Takes the derivatives at (t, y), and factorises shift M − J.</summary>
    public void Factor(double* t, double* y, double* shifts)
    {
        linearization.Run(y, Jacobian.Pointer, work.Pointer, t);
        factor.Run(Factors.Pointer, Jacobian.Pointer, Mass.Pointer, shifts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(double* x) => solve.Run(Factors.Pointer, x, null, null);
}

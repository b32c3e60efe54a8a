using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.Kernels;

namespace Stepwell.Ensembles;

/// <summary>One thread's M y' = f(t, y) and its linear algebra, with a member in each lane.</summary>
internal sealed unsafe class LaneSystem
{
    private readonly LanePlan plan;
    private readonly MemberArray inputs;
    private readonly AlignedArray work;
    private KernelRunner binding, rightSide, linearization, arguments, factor, solve;
    private bool isBound;

    public LaneSystem(LanePlan plan)
    {
        this.plan = plan;
        Compilation compilation = plan.Options.Compilation!.Value;
        int entries = plan.Structure.Pattern.Count;
        inputs = new MemberArray(plan.Parameters + plan.Model.Jumps.Length);
        work = plan.Formula.CreateWork(plan.Parameters, plan.Model.Jumps.Length);
        binding = plan.Formula.Binding.CreateRunner(compilation);
        rightSide = plan.RightSide.CreateRunner(compilation);
        linearization = plan.Linearization.CreateRunner(compilation);
        arguments = plan.Arguments.CreateRunner(compilation);
        factor = plan.Lu.Factor.CreateRunner(compilation);
        solve = plan.Lu.Solve.CreateRunner(compilation);
        Jacobian = new MemberArray(entries + plan.Problem.Size);
        Mass = new MemberArray(plan.Problem.Mass is null ? 0 : entries);
        Factors = new MemberArray(plan.Lu.Slots);
    }

    /// <summary>In the order of the structure, as is <see cref="Mass"/>.</summary>
    public MemberArray Jacobian { get; }

    public double* TimeDerivative => Jacobian.Pointer + (plan.Structure.Pattern.Count * Hardware.Width);

    public MemberArray Mass { get; }

    /// <summary>They begin with the reciprocal pivots.</summary>
    public MemberArray Factors { get; }

    /// <summary>
    /// Gives a lane its parameters, switches and mass matrix. They take effect with <see cref="Bind"/>.
    /// </summary>
    public void Assign(int lane, ReadOnlySpan<double> parameters, ReadOnlySpan<double> switches, MassMatrix? mass)
    {
        for (int i = 0; i < inputs.Length; i++)
        {
            double value = i < parameters.Length ? parameters[i] : switches[i - parameters.Length];
            isBound &= BitConverter.DoubleToInt64Bits(value) == BitConverter.DoubleToInt64Bits(inputs[i, lane]);
            inputs[i, lane] = value;
        }

        for (int k = 0; k < mass?.Values.Length; k++)
        {
            Mass[plan.Structure.MassPositions[k], lane] = mass.Values[k];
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

    public void EvaluateArguments(double* t, double* y, double* result) => arguments.Run(y, result, work.Pointer, t);

    /// <summary>Takes the derivatives at (t, y), and factorises shift M − J.</summary>
    public void Factor(double* t, double* y, double* shifts)
    {
        linearization.Run(y, Jacobian.Pointer, work.Pointer, t);
        factor.Run(Factors.Pointer, Jacobian.Pointer, Mass.Pointer, shifts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Solve(double* x) => solve.Run(Factors.Pointer, x, null, null);
}

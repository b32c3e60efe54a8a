using System.Numerics;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Newton;

/// <summary>
/// shift·I⊗M − A⊗J for coupled stages. In the eigenvectors of A it falls apart into (shift/μ)·M − J for each
/// eigenvalue μ (Butcher, BIT 16, 1976), of which a conjugate pair needs only one.
/// </summary>
internal sealed class CoupledIterationMatrix : IterationMatrix
{
    // An eigenvalue of A under this is 0 but for rounding.
    private const double ZeroEigenvalue = 1e-12;

    private readonly StageStack stack;
    private readonly Mode[] modes;
    private readonly AlignedArray[] parts, stages;
    private readonly double[][] toParts, toStages;
    private readonly bool isDiagonalized;
    private readonly Mode? gauge;

    public CoupledIterationMatrix(Linearization jacobian, StageStack stack)
        : base(jacobian)
    {
        var basis = Eigenbasis.Of(stack.Coupling);
        (this.stack, isDiagonalized) = (stack, basis.IsExact);
        modes = Array.ConvertAll(basis.Modes, mode => new Mode(jacobian, mode.Value));
        toParts = [.. basis.Modes.SelectMany((mode, k) => Parts(mode.Left, 1 / modes[k].Divisor))];
        toStages = SmallMatrix.Transpose([.. basis.Modes.SelectMany(
            mode => Parts(Array.ConvertAll(mode.Right, Complex.Conjugate), mode.Multiplicity))]);
        parts = [.. modes.SelectMany(mode => new[] { mode.Real, mode.Imaginary })];
        stages = new AlignedArray[stack.Count];

        RealPart = Array.Find(modes, mode => mode.RealMatrix is not null && mode.Divisor.Real > 0)?.RealMatrix;
        if (RealPart is null && !jacobian.Context.IsFixedStep)
        {
            gauge = new Mode(jacobian, modes.Max(mode => mode.Divisor.Magnitude));
            RealPart = gauge.RealMatrix;
        }
    }

    /// <summary>A matrix of one stage's size with a real shift, for error control. Fixed steps may have none.</summary>
    public IterationMatrix? RealPart { get; }

    /// <summary>Whether each mode is solved directly.</summary>
    public bool IsDirect => Jacobian.IsDirect && (Jacobian.StaticLu is null || Jacobian.Plan.IsDirect);

    public override bool IsExact => IsDirect && isDiagonalized;

    public override bool Solve(AlignedArray b, double tolerance)
    {
        VectorSpace space = Jacobian.Context.Space;
        for (int i = 0; i < stages.Length; i++)
        {
            stages[i] = stack.Stage(b, i);
        }

        for (int k = 0; k < parts.Length; k++)
        {
            space.Combine(parts[k], toParts[k], stages);
        }

        bool converged = true;
        foreach (Mode mode in modes)
        {
            converged &= mode.Solve(Shift, tolerance / stages.Length);
        }

        for (int i = 0; i < stages.Length; i++)
        {
            space.Combine(stages[i], toStages[i], parts);
        }

        return converged;
    }

    public override void Distrust() => Array.ForEach(modes, mode => mode.RealMatrix?.Distrust());

    public override void Reset()
    {
        base.Reset();
        gauge?.Reset();
        Array.ForEach(modes, mode => mode.Reset());
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        gauge?.Persist(archive);
        Array.ForEach(modes, mode => mode.Persist(archive));
    }

    protected override bool Decompose()
    {
        bool isRegular = gauge?.Factor(Shift) ?? true;
        foreach (Mode mode in modes)
        {
            isRegular &= mode.Factor(Shift);
        }

        return isRegular;
    }

    /// <summary>The real and the imaginary parts of factor · vector.</summary>
    private static double[][] Parts(Complex[] vector, Complex factor) =>
        [Array.ConvertAll(vector, x => (factor * x).Real), Array.ConvertAll(vector, x => (factor * x).Imaginary)];

    /// <summary>(shift·M − μ J) / μ, or shift·M where μ is 0.</summary>
    private sealed class Mode
    {
        private readonly Linearization jacobian;
        private readonly ComplexIterationMatrix? complexMatrix;

        public Mode(Linearization jacobian, Complex eigenvalue)
        {
            this.jacobian = jacobian;
            (Real, Imaginary) = (jacobian.Context.NewVector(), jacobian.Context.NewVector());
            if (eigenvalue.Magnitude > ZeroEigenvalue)
            {
                Divisor = eigenvalue;
                RealMatrix = eigenvalue.Imaginary == 0 ? For(jacobian) : null;
                complexMatrix = RealMatrix is null ? ComplexIterationMatrix.For(jacobian) : null;
            }
        }

        public Complex Divisor { get; } = 1;

        public IterationMatrix? RealMatrix { get; }

        public AlignedArray Real { get; }

        public AlignedArray Imaginary { get; }

        public bool Factor(double shift)
        {
            Complex own = shift / Divisor;
            return RealMatrix?.FactorUncounted(own.Real) ?? complexMatrix?.Factor(own.Real, own.Imaginary) ?? true;
        }

        public bool Solve(double shift, double tolerance)
        {
            if (RealMatrix is not null || complexMatrix is not null)
            {
                return RealMatrix?.Solve(Real, tolerance) ?? complexMatrix!.Solve(Real, Imaginary, tolerance);
            }

            jacobian.System.Mass.Solve(Real);
            jacobian.Context.Space.Scale(1 / shift, Real, Real);
            return true;
        }

        public void Reset()
        {
            RealMatrix?.Reset();
            complexMatrix?.Reset();
        }

        public void Persist(Archive archive)
        {
            RealMatrix?.Persist(archive);
            complexMatrix?.Persist(archive);
        }
    }
}

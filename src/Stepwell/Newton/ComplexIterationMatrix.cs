using Stepwell.Foundation;
using Stepwell.LinearAlgebra;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>(α + iβ)·M − J, ready to solve with.</summary>
internal abstract class ComplexIterationMatrix
{
    public static ComplexIterationMatrix For(Linearization jacobian) =>
        jacobian.MatrixFree is null ? new Assembled(jacobian) : new RealForm(jacobian);

    public abstract bool Factor(double alpha, double beta);

    public abstract bool Solve(AlignedArray real, AlignedArray imaginary, double tolerance);

    public abstract void Reset();

    public abstract void Persist(Archive archive);

    private sealed class Assembled(Linearization jacobian) : ComplexIterationMatrix
    {
        private readonly AlignedArray realParts = new(jacobian.Values.Length);
        private readonly AlignedArray imaginaryParts = new(jacobian.Values.Length);
        private readonly ComplexLinearSolver solver = jacobian.Plan.CreateComplex(jacobian.Context.Space);
        private bool hasValues;

        public override bool Factor(double alpha, double beta)
        {
            jacobian.Assemble(alpha, realParts);
            imaginaryParts.Span.Clear();
            jacobian.AddMass(beta, imaginaryParts);
            hasValues = true;
            return solver.Factor(realParts, imaginaryParts);
        }

        public override bool Solve(AlignedArray real, AlignedArray imaginary, double tolerance)
        {
            long before = solver.Iterations;
            bool converged = solver.Solve(real, imaginary, jacobian.Context.Weights, tolerance);
            jacobian.Context.Counters.LinearIterations += solver.Iterations - before;
            return converged;
        }

        public override void Reset()
        {
            solver.Reset();
            hasValues = false;
        }

        public override void Persist(Archive archive)
        {
            archive.Sync(ref hasValues);
            if (hasValues)
            {
                archive.Sync(realParts);
                archive.Sync(imaginaryParts);
                solver.Persist(archive, realParts, imaginaryParts);
            }
        }
    }

    /// <summary>
    /// With only real solves to be had: the splitting iteration x ← x + ω (|z|·M − J)⁻¹ (b − (z·M − J) x), z = α + iβ.
    /// For a mode with a real λ ≤ 0 it shrinks the error by at least tan(arg z / 2) when ω = 2 / (1 + z / |z|).
    /// </summary>
    private sealed class RealForm(Linearization jacobian) : ComplexIterationMatrix
    {
        private const int MostSweeps = 60;

        // The share of the tolerance that each real solve may leave, since the errors of the sweeps add up.
        private const double SweepShare = 1.0 / 8;

        private readonly IterationMatrix nearby = IterationMatrix.For(jacobian);
        private readonly AlignedArray[] work = AlignedArray.Many(7, jacobian.Context.Size);
        private (double Alpha, double Beta) shift;

        public override bool Factor(double alpha, double beta)
        {
            shift = (alpha, beta);
            return nearby.FactorUncounted(Math.CopySign(double.Hypot(alpha, beta), alpha));
        }

        public override bool Solve(AlignedArray real, AlignedArray imaginary, double tolerance)
        {
            SolveContext context = jacobian.Context;
            VectorSpace space = context.Space;
            (AlignedArray residualRe, AlignedArray residualIm) = (work[0], work[1]);
            (AlignedArray stepRe, AlignedArray stepIm) = (work[2], work[3]);
            (double dRe, double dIm) = (shift.Alpha - nearby.Shift, shift.Beta);
            double omegaIm = -shift.Beta / (shift.Alpha + nearby.Shift);
            space.Copy(real, residualRe);
            space.Copy(imaginary, residualIm);
            real.Span.Clear();
            imaginary.Span.Clear();
            for (int sweep = 0; sweep < MostSweeps; sweep++)
            {
                // The step is ω S⁻¹ r with S = |z|·M − J, and ω = 1 + i·omegaIm.
                space.Combine(stepRe, residualRe, [-omegaIm], [residualIm]);
                space.Combine(stepIm, residualIm, [omegaIm], [residualRe]);
                if (!nearby.Solve(stepRe, SweepShare * tolerance) || !nearby.Solve(stepIm, SweepShare * tolerance))
                {
                    return false;
                }

                space.AddScaled(1, stepRe, real);
                space.AddScaled(1, stepIm, imaginary);
                if (double.Hypot(context.Norm(stepRe), context.Norm(stepIm)) <= tolerance)
                {
                    return true;
                }

                // r ← (1 − ω) r − (z − |z|) M step needs no product with J.
                AlignedArray massRe = jacobian.System.Mass.Times(stepRe, work[4]);
                AlignedArray massIm = jacobian.System.Mass.Times(stepIm, work[5]);
                space.Combine(work[6], [omegaIm, -dRe, dIm], [residualIm, massRe, massIm]);
                space.Combine(residualIm, [-omegaIm, -dRe, -dIm], [residualRe, massIm, massRe]);
                space.Copy(work[6], residualRe);
            }

            return false;
        }

        public override void Reset() => nearby.Reset();

        public override void Persist(Archive archive)
        {
            archive.Sync(ref shift);
            nearby.Persist(archive);
        }
    }
}

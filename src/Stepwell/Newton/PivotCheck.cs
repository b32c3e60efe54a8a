using System.Runtime.CompilerServices;
using Stepwell.Foundation;
using Stepwell.LinearAlgebra;

namespace Stepwell.Newton;

/// <summary>
/// Watches a factorisation whose pivot order was fixed beforehand. A pivot that has faded gives wrong solutions with
/// no other sign, and large multipliers are no guide, so it solves a test system and looks at the residual.
/// </summary>
internal sealed class PivotCheck(Linearization jacobian)
{
    // Sound factors leave about 1e-15.
    public const double LargestResidual = 1e-10;
    private const int FactorizationsBetweenChecks = 24;

    private readonly AlignedArray rightSide = jacobian.Context.NewVector();
    private readonly AlignedArray solution = jacobian.Context.NewVector();
    private readonly AlignedArray sizes = jacobian.Context.NewVector();
    private readonly AlignedArray entries = new(jacobian.Values.Length);
    private int untilCheck;
    private bool needsPivoting;

    /// <summary>Whether the last check failed, so that a pivoting solver has to stand in until the next.</summary>
    public bool NeedsPivoting => needsPivoting;

    /// <summary>Counts one factorisation, and says whether it is one to check.</summary>
    public bool IsDue() => --untilCheck < 0;

    public void Distrust() => untilCheck = needsPivoting ? untilCheck : 0;

    public void Reset() => (untilCheck, needsPivoting) = (0, false);

    /// <summary>Judges the matrix, whose solves must use the fixed order while this runs.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Run(ShiftedMatrix matrix)
    {
        // With fixed steps no error test would notice.
        untilCheck = jacobian.Context.IsFixedStep ? 0 : FactorizationsBetweenChecks;
        needsPivoting = false;
        jacobian.Assemble(matrix.Shift, entries);
        MakeTestSystem();
        matrix.Solve(solution, 0);
        needsPivoting = !ResidualIsSmall();
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref untilCheck);
        archive.Sync(ref needsPivoting);
    }

    /// <summary>Its solution is about one tolerance in each state, varied so that rows do not cancel.</summary>
    private void MakeTestSystem()
    {
        SparsityPattern pattern = jacobian.Structure!.Pattern;
        Span<double> exact = solution, weights = jacobian.Context.Weights, matrix = entries;
        for (int i = 0; i < exact.Length; i++)
        {
            exact[i] = IrregularVector.Positive(i) / weights[i];
        }

        for (int row = 0, k = 0; row < exact.Length; row++)
        {
            double sum = 0, size = 0;
            foreach (int column in pattern.ColumnsOf(row))
            {
                double term = matrix[k++] * exact[column];
                (sum, size) = (sum + term, size + Math.Abs(term));
            }

            (rightSide[row], sizes[row]) = (sum, size);
        }

        rightSide.Span.CopyTo(solution);
    }

    private bool ResidualIsSmall()
    {
        SparsityPattern pattern = jacobian.Structure!.Pattern;
        Span<double> found = solution, matrix = entries;
        for (int row = 0, k = 0; row < found.Length; row++)
        {
            double residual = rightSide[row];
            foreach (int column in pattern.ColumnsOf(row))
            {
                residual -= matrix[k++] * found[column];
            }

            if (!(Math.Abs(residual) <= LargestResidual * sizes[row]))
            {
                return false;
            }
        }

        return true;
    }
}

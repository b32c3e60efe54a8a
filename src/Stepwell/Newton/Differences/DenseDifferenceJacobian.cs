using Stepwell.Foundation;
using Stepwell.Systems;

namespace Stepwell.Newton;

/// <summary>∂f/∂y by forward differences, for a full pattern in one process: one column per call of f.</summary>
internal sealed class DenseDifferenceJacobian(OdeSystem system)
{
    private readonly AlignedArray shifted = system.Context.NewVector();
    private readonly AlignedArray unshiftedValue = system.Context.NewVector();
    private readonly AlignedArray shiftedValue = system.Context.NewVector();

    public void Evaluate(double t, AlignedArray y, AlignedArray values)
    {
        (AlignedArray before, AlignedArray after, int size) = (unshiftedValue, shiftedValue, y.Length);
        system.Evaluate(t, y, before);
        system.Context.Space.Copy(y, shifted);
        for (int column = 0; column < size; column++)
        {
            double increment = DifferenceJacobian.Increment(system, y[column], column);
            long thrown = system.Context.Trials.Count;
            shifted[column] += increment;
            system.Evaluate(t, shifted, after);
            if (system.Context.Trials.Count > thrown)
            {
                // At the edge of a delegate's range, only the other side has a value.
                shifted[column] = y[column] - increment;
                system.Evaluate(t, shifted, after);
            }

            double inverseIncrement = 1 / (shifted[column] - y[column]);
            shifted[column] = y[column];
            for (int row = 0, position = column; row < size; row++, position += size)
            {
                double slope = (after[row] - before[row]) * inverseIncrement;
                values[position] = double.IsFinite(slope) ? slope : 0;
            }
        }
    }
}

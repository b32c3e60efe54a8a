using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Flow;

/// <summary>b − (I − γ J) x, with J x from a difference of the equations along x.</summary>
internal sealed class LinearResidual(RightSide equations, int size)
{
    /// <summary>The length of the difference as a share of the state: about half its digits.</summary>
    private const double Reach = 1e-8;

    private readonly double[] point = new double[size], slope = new double[size];
    private readonly double[] shifted = new double[size], shiftedSlope = new double[size];
    private double time, step, reach;

    /// <summary>Takes J at this time and state.</summary>
    public void MoveTo(double t, ReadOnlySpan<double> y, double gamma)
    {
        (time, step, reach) = (t, gamma, Reach * (1 + FlowRun.Largest(y)));
        y.CopyTo(point);
        equations(t, point, slope);
    }

    /// <summary>Overwrites b with the residual of x.</summary>
    public unsafe void Find(ReadOnlySpan<double> x, Span<double> b)
    {
        double scale = reach / FlowRun.Largest(x);
        if (!double.IsFinite(scale))
        {
            return;
        }

        var all = new Strip(0, size);
        fixed (double* solution = x, result = b, y = point, f = slope, nearY = shifted, nearF = shiftedSlope)
        {
            all.Advance(new Row(y), scale, new Row(solution), new Row(nearY));
            equations(time, shifted, shiftedSlope);
            all.AddScaled(new Row(nearF), -1, new Row(f));
            all.AddScaled(new Row(result), -1, new Row(solution));
            all.AddScaled(new Row(result), step / scale, new Row(nearF));
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Stepwell.Climate.Grids;
using static Stepwell.Climate.Water.Basin;

namespace Stepwell.Climate.Water;

/// <summary>
/// The fast terms, a row at a time: η_t = −H div v and v_t = −g grad η. A result is origin + weight × term.
/// </summary>
internal sealed class GravityWaves(Basin basin)
{
    private readonly Grid grid = basin.Grid;
    private readonly Sheet[] scratch = basin.Grid.NewScratch(1);

    /// <summary>The equation of η in row j, with the velocities of y.</summary>
    [MethodImpl(Strip.Kernel)]
    public void Drain(int thread, int j, StateRows y, double weight, Row origin, Row result)
    {
        Row u = scratch[thread][0].WrapFrom(y[U, j], grid.Columns), south = y[V, j], north = y[V, basin.North(j)];
        Vector<double> along = new(weight * basin.Depth / grid.X.Spacing);
        Vector<double> across = new(weight * basin.Depth / grid.Y.Spacing);
        foreach (nint i in grid.Cells)
        {
            result[i] = origin[i] - ((along * (u[i + 1] - u[i])) + (across * (north[i] - south[i])));
        }
    }

    /// <summary>The equations of u and v in row j, from η in that row and the one south of it.</summary>
    [MethodImpl(Strip.Kernel)]
    public void Push(
        int thread, int j, (Row South, Row Here) eta, double weight, (Row U, Row V) origin, StateRows result)
    {
        Row here = scratch[thread][0].WrapFrom(eta.Here, grid.Columns), south = eta.South;
        Row oldU = origin.U, oldV = origin.V, u = result[U, j], v = result[V, j];
        Vector<double> along = new(weight * Gravity / grid.X.Spacing);
        Vector<double> across = new(weight * basin.Openness(j) * Gravity / grid.Y.Spacing);
        foreach (nint i in grid.Cells)
        {
            u[i] = oldU[i] - (along * (here[i] - here[i - 1]));
            v[i] = oldV[i] - (across * (here[i] - south[i]));
        }
    }

    /// <summary>All three equations. The origin has a row for each variable.</summary>
    public void Add(int thread, int j, StateRows y, double weight, Sheet origin, StateRows result)
    {
        Drain(thread, j, y, weight, origin[Eta], result[Eta, j]);
        Push(thread, j, (y[Eta, basin.South(j)], y[Eta, j]), weight, (origin[U], origin[V]), result);
    }
}

using Stepwell.Climate.Grids;

namespace Stepwell.Climate.Slice;

/// <summary>The fast part as a right side: the vertical terms of <see cref="Sound"/>, or all of them.</summary>
internal sealed class FastTendency
{
    private readonly Grid grid;
    private readonly Sound sound;
    private readonly Sheet zero;
    private readonly Sheet[] scratch;
    private readonly double horizontal;
    private readonly Action evaluateLevels;
    private StateRows state, slope;

    public FastTendency(Grid grid, Background air, bool isVerticalOnly)
    {
        (this.grid, sound, horizontal) = (grid, new Sound(grid, air), isVerticalOnly ? 0 : 1);
        (zero, scratch) = (new Sheet(grid.Columns, Variables.Count), grid.NewScratch(1));
        evaluateLevels = grid.OverRows(EvaluateLevels);
    }

    public unsafe void Evaluate(double t, ReadOnlySpan<double> y, Span<double> dy)
    {
        fixed (double* input = y, output = dy)
        {
            (state, slope) = (grid.View(input, y.Length), grid.View(output, dy.Length));
            evaluateLevels();
        }
    }

    private void EvaluateLevels(int thread, int from, int to)
    {
        for (int k = from; k < to; k++)
        {
            sound.Add(k, state, (horizontal, 1), zero, scratch[thread][0], slope);
        }
    }
}

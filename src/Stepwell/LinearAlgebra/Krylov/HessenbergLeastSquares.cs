namespace Stepwell.LinearAlgebra;

/// <summary>Minimises |beta e1 - H y| for a Hessenberg matrix that grows by columns, with Givens rotations.</summary>
internal sealed class HessenbergLeastSquares(int capacity)
{
    private readonly double[] columns = new double[capacity * (capacity + 1)];
    private readonly double[] cosines = new double[capacity], sines = new double[capacity];
    private readonly double[] rightSide = new double[capacity + 1], solution = new double[capacity];

    public int Count { get; private set; }

    public double Residual => Math.Abs(rightSide[Count]);

    public ReadOnlySpan<double> Solution => solution.AsSpan(0, Count);

    public double SolutionNorm { get; private set; }

    /// <summary>To be filled before <see cref="AddColumn"/>.</summary>
    public Span<double> NextColumn => Column(Count);

    public void Start(double beta) => (Count, rightSide[0]) = (0, beta);

    public void AddColumn()
    {
        int k = Count++;
        Span<double> column = Column(k);
        for (int i = 0; i < k; i++)
        {
            Rotate(column, i);
        }

        double length = double.Hypot(column[k], column[k + 1]);
        (cosines[k], sines[k]) = (column[k] / length, column[k + 1] / length);
        (column[k], rightSide[k + 1]) = (length, 0);
        Rotate(rightSide, k);
        SubstituteBack();
    }

    private Span<double> Column(int k) => columns.AsSpan(k * (capacity + 1), k + 2);

    private void Rotate(Span<double> v, int i) =>
        (v[i], v[i + 1]) = ((cosines[i] * v[i]) + (sines[i] * v[i + 1]), (cosines[i] * v[i + 1]) - (sines[i] * v[i]));

    private void SubstituteBack()
    {
        rightSide.AsSpan(0, Count).CopyTo(solution);
        double squares = 0;
        for (int k = Count - 1; k >= 0; k--)
        {
            Span<double> column = Column(k);
            double y = solution[k] /= column[k];
            squares += y * y;
            for (int i = 0; i < k; i++)
            {
                solution[i] -= column[i] * y;
            }
        }

        SolutionNorm = Math.Sqrt(squares);
    }
}

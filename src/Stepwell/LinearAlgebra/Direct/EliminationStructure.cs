namespace Stepwell.LinearAlgebra;

/// <summary>The pivots of a sparse LU and the positions in its factors, built up one column at a time.</summary>
internal sealed class EliminationStructure(int size)
{
    private readonly int[] stepOfRow = Permutation.Filled(size, -1);
    private readonly bool[] isReached = new bool[size];
    private readonly int[] reached = new int[size];
    private int[] lowerRows = new int[size];
    private int[] upperSteps = new int[size];
    private int candidateCount;

    /// <summary>The number of columns that have their pivot.</summary>
    public int Steps { get; private set; }

    public int[] PivotRows { get; } = new int[size];

    public int[] LowerStarts { get; } = new int[size + 1];

    /// <summary>The rows in each column of L, numbered as in the matrix.</summary>
    public int[] LowerRows => lowerRows;

    public int[] UpperStarts { get; } = new int[size + 1];

    /// <summary>The rows in each column of U, as ascending step numbers.</summary>
    public int[] UpperSteps => upperSteps;

    public void Truncate(int steps)
    {
        while (Steps > steps)
        {
            stepOfRow[PivotRows[--Steps]] = -1;
        }
    }

    /// <summary>
    /// Finds the fill of the next column from its rows in the matrix. Returns the rows that can be its pivot.
    /// </summary>
    public ReadOnlySpan<int> Explore(ReadOnlySpan<int> rows)
    {
        int count = Reach(rows, 0);
        for (int k = 0; k < count; k++)
        {
            if (stepOfRow[reached[k]] is >= 0 and int step)
            {
                count = Reach(lowerRows.AsSpan(LowerStarts[step]..LowerStarts[step + 1]), count);
            }
        }

        Reserve(ref lowerRows, LowerStarts[Steps] + count);
        Reserve(ref upperSteps, UpperStarts[Steps] + count);
        int upperEnd = UpperStarts[Steps];
        candidateCount = 0;
        foreach (int row in reached.AsSpan(0, count))
        {
            isReached[row] = false;
            if (stepOfRow[row] >= 0)
            {
                upperSteps[upperEnd++] = stepOfRow[row];
            }
            else
            {
                lowerRows[LowerStarts[Steps] + candidateCount++] = row;
            }
        }

        UpperStarts[Steps + 1] = upperEnd;
        upperSteps.AsSpan(UpperStarts[Steps]..upperEnd).Sort();
        return lowerRows.AsSpan(LowerStarts[Steps], candidateCount);
    }

    /// <summary>Completes the column last explored.</summary>
    public void Accept(int pivotRow)
    {
        Span<int> candidates = lowerRows.AsSpan(LowerStarts[Steps], candidateCount);
        candidates[candidates.IndexOf(pivotRow)] = candidates[^1];
        LowerStarts[Steps + 1] = LowerStarts[Steps] + candidateCount - 1;
        PivotRows[Steps] = pivotRow;
        stepOfRow[pivotRow] = Steps++;
    }

    /// <summary>The sign of the permutation that takes each step's column to its pivot row.</summary>
    public int SignAgainst(int[] columnOrder)
    {
        int sign = 1;
        for (int first = 0; first < size; first++)
        {
            // A cycle of m steps has the sign of m - 1 swaps.
            for (int step = first; !isReached[step]; step = stepOfRow[columnOrder[step]])
            {
                isReached[step] = true;
                sign = step == first ? sign : -sign;
            }
        }

        Array.Clear(isReached);
        return sign;
    }

    private static void Reserve(ref int[] array, int length)
    {
        if (length > array.Length)
        {
            Array.Resize(ref array, checked(length + (length / 2)));
        }
    }

    private int Reach(ReadOnlySpan<int> rows, int count)
    {
        foreach (int row in rows)
        {
            if (!isReached[row])
            {
                isReached[row] = true;
                reached[count++] = row;
            }
        }

        return count;
    }
}

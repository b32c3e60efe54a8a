using Stepwell.Foundation;

namespace Stepwell.Periodic;

/// <summary>Watches a search for progress, for drift, and for a subharmonic of the forcing.</summary>
internal sealed class Course(PeriodMap map)
{
    // The longest subharmonic that is looked for, in periods.
    private const int LongestMultiple = 16;

    // The limits below were tuned on the problems in the tests of periodic searches.
    // A change below this share of the smallest so far is progress.
    private const double ProgressShare = 0.999;

    // A change that stays the same to this share is a steady drift.
    private const double DriftAgreement = 1e-3;

    // A subharmonic changes by at least so many tolerances in one period. It returns to within one tolerance, within
    // this share of that change, and within so many times the noise.
    private const double LeastSubharmonicChange = 1e3, ReturnShare = 1e-4, ReturnNoise = 1e3;

    private readonly AlignedArray landmark = map.NewVector(), difference = map.NewVector();
    private Memory memory = new() { Best = double.PositiveInfinity };

    /// <summary>The periods since the change was last smaller than ever before.</summary>
    public int Stalled => memory.Stalled;

    /// <summary>After how many periods the solution came back to where it was, if not after one; otherwise 0.</summary>
    public int RepeatsAfter => memory.RepeatsAfter;

    /// <summary>
    /// A state whose change has stayed the same of late, and how many times that change it has moved since.
    /// </summary>
    public (int State, double Periods) SteadyDrift => (memory.Drifter, memory.DriftPeriods);

    public void Restart() => memory = new Memory { Best = double.PositiveInfinity };

    /// <param name="end">The state at the end of a period.</param>
    /// <param name="changes">Its change over that period.</param>
    /// <param name="isContinuation">Whether the period started where the last one ended.</param>
    public void Note(AlignedArray end, AlignedArray changes, bool isContinuation)
    {
        double change = map.Largest(changes, map.Tolerance);
        WatchDrift(end, changes);
        bool isProgress = change < ProgressShare * memory.Best;
        (memory.Best, memory.Stalled) = isProgress ? (change, 0) : (memory.Best, memory.Stalled + 1);
        memory.Age = isContinuation && memory.HasLandmark ? memory.Age + 1 : LongestMultiple + 1;
        if (memory.Age > LongestMultiple)
        {
            map.Space.Copy(end, landmark);
            (memory.Age, memory.HasLandmark) = (0, true);
            return;
        }

        map.Space.Combine(difference, [1, -1], [end, landmark]);
        double miss = map.Largest(difference, map.Tolerance);
        bool hasReturned = miss < ReturnShare * change && miss < 1
            && map.Largest(difference, map.Noise) < ReturnNoise && change > LeastSubharmonicChange;
        memory.RepeatsAfter = hasReturned ? memory.Age : 0;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(ref memory);
        archive.Sync(landmark);
    }

    private void WatchDrift(AlignedArray end, AlignedArray changes)
    {
        int state = memory.Drifter;
        bool isSame = Math.Abs((changes[state] / memory.DriftChange) - 1) < DriftAgreement;
        if (!isSame || Math.Abs(changes[state]) <= map.Noise[state])
        {
            state = PeriodMap.IndexOfLargest(changes, map.Tolerance);
            (memory.Drifter, memory.DriftChange, memory.DriftOrigin) = (state, changes[state], end[state]);
        }

        double travelled = Math.Abs(end[state] - memory.DriftOrigin);
        memory.DriftPeriods = map.Space.Max(travelled > 0 ? travelled / Math.Abs(memory.DriftChange) : 0);
    }

    private struct Memory
    {
        public double Best, DriftChange, DriftOrigin, DriftPeriods;
        public int Stalled, Age, RepeatsAfter, Drifter;
        public bool HasLandmark;
    }
}

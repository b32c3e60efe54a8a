namespace Stepwell.Kernels;

/// <summary>
/// How many fields alternate in the state, as in u[1], v[1], u[2], v[2], and where each goes once they are parted.
/// </summary>
internal sealed class Interleaving
{
    private const int LongestPeriod = 128;

    /// <summary>Takes the distance by which the loops most often advance through the state.</summary>
    public Interleaving(Rerolled rerolled)
    {
        long[] votes = new long[LongestPeriod + 1];
        foreach (TreeGroup group in rerolled.Stages.SelectMany(stage => stage.Groups))
        {
            foreach (Access access in group.Accesses.FindAll(access => access.Region == Formula.State))
            {
                States = Math.Max(States, access.Offsets.Max() + 1);
                for (int member = 1; member < group.Count; member++)
                {
                    int distance = access.Offsets[member] - access.Offsets[member - 1];
                    votes[distance is > 0 and <= LongestPeriod ? distance : 0]++;
                }
            }
        }

        // Parting the fields costs a copy, so it needs a clear majority.
        (votes[0], votes[1]) = (0, (2 * votes[1]) + 1);
        Period = Array.IndexOf(votes, votes.Max());
    }

    public int Period { get; }

    /// <summary>The states that loops read are all below this.</summary>
    public int States { get; }

    public int Length => Period * PlaneLength;

    private int PlaneLength => (States + Period - 1) / Period;

    public int PlaceOf(int state) => (state % Period * PlaneLength) + (state / Period);
}

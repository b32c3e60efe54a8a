using Stepwell.Problems;
using Stepwell.Systems;

namespace Stepwell.Equilibria;

/// <summary>A problem for each value of a parameter: one model that is bound anew, or what a function makes.</summary>
internal sealed class Family
{
    // A corrector goes back and forth between its present value and that of its linearisation.
    private const int KeptMembers = 3;

    private readonly Func<double, OdeProblem>? problemAt;
    private readonly List<FamilyMember> members = [];
    private readonly int parameterIndex;
    private readonly int[] fields;
    private Counters work;

    private Family(OdeProblem start, double first, double last, Func<double, OdeProblem>? problemAt, int parameterIndex)
    {
        (Start, First, Last, this.problemAt, this.parameterIndex) = (start, first, last, problemAt, parameterIndex);
        if (start.Distribution is not null)
        {
            throw new ArgumentException("An equilibrium is found in one process. State the whole problem there.");
        }

        members.Add(new FamilyMember(start, first, this));
        fields = start.Compiled?.Fields ?? Fields.Of(start.Size);
    }

    /// <summary>The problem at the <see cref="First"/> value.</summary>
    public OdeProblem Start { get; }

    public double First { get; }

    public double Last { get; }

    public double Range => Math.Abs(Last - First);

    /// <summary>What messages call the parameter.</summary>
    public string Name => parameterIndex >= 0 ? Start.ParameterNames[parameterIndex] : "p";

    public int Size => Start.Size;

    /// <summary>The time at which a period starts, and outputs are evaluated.</summary>
    public double From => Start.Interval?.From ?? 0;

    /// <summary>The work done so far, by all who use the family.</summary>
    public ref Counters Work => ref work;

    /// <summary>What a delegate threw last, at a point that was only a trial.</summary>
    public Exception? Thrown { get; set; }

    /// <summary>A family of one.</summary>
    public static Family Of(OdeProblem problem) => new(problem, 0, 0, null, -1);

    public static Family Of(Func<double, OdeProblem> problemAt, double first, double last) =>
        new(problemAt(first), first, last, problemAt, -1);

    public static Family Of(OdeProblem problem, string name, double first, double last)
    {
        int index = problem.IndexOfParameter(name);
        return new(problem.With(name, first), first, last, null, index);
    }

    public bool Contains(double parameter) => parameter >= Math.Min(First, Last) && parameter <= Math.Max(First, Last);

    /// <summary>The end of the range that a change of this sign leads to.</summary>
    public double EndToward(double change) => change > 0 ? Math.Max(First, Last) : Math.Min(First, Last);

    /// <summary>The member for a value. It is valid until the next call.</summary>
    public FamilyMember At(double parameter)
    {
        if (problemAt is null)
        {
            members[0].Bind(parameterIndex, parameter);
            return members[0];
        }

        FamilyMember member = members.Find(kept => kept.Parameter == parameter) ?? Make(parameter);
        members.Remove(member);
        members.Add(member);
        members.RemoveRange(0, Math.Max(0, members.Count - KeptMembers));
        return member;
    }

    /// <summary>Gives the elements of each field the largest of their values.</summary>
    public double[] SharedInFields(double[] values)
    {
        double[] shared = [.. values];
        for (int i = 0; i < Size; i++)
        {
            int first = fields[i] < 0 ? i : fields[i];
            shared[first] = Math.Max(shared[first], values[i]);
        }

        return [.. shared.Select((own, i) => fields[i] < 0 ? own : shared[fields[i]])];
    }

    private FamilyMember Make(double parameter) => problemAt!(parameter) is { } problem && problem.Size == Size
        ? new FamilyMember(problem, parameter, this)
        : throw new ArgumentException($"The problem must have {Size} states for every value of the parameter.");
}

namespace Stepwell.Cli.Sweeping;

/// <summary>The warnings of a sweep's members, each text once and with the members that it is about.</summary>
internal sealed class MemberWarnings
{
    private const int MostTexts = 5, MostMembersNamed = 20;

    private readonly List<Group> told = [];
    private readonly Group others = new("there are further warnings. Solve such a member alone to see them.");

    public bool IsEmpty => told.Count == 0;

    public IEnumerable<string> Lines => told.Append(others).Where(group => group.Count > 0).Select(group => group.Line);

    public void Add(long member, string text)
    {
        Group? group = told.Find(known => known.Text == text);
        if (group is null && told.Count < MostTexts)
        {
            told.Add(group = new Group(text));
        }

        (group ?? others).Add(member);
    }

    private sealed class Group(string text)
    {
        private readonly List<long> named = [];

        public string Text => text;

        public long Count { get; private set; }

        public string Line => $"{(Count == 1 ? "member" : "members")} {string.Join(", ", named)}"
            + $"{(Count > named.Count ? $" and {Count - named.Count:N0} more" : "")}: {text}";

        public void Add(long member)
        {
            if (++Count <= MostMembersNamed)
            {
                named.Add(member);
            }
        }
    }
}

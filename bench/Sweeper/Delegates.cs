namespace Stepwell.Bench;

/// <summary>The race's problems as plain C#. The other half of the class is written by race/ours.py.</summary>
internal static partial class Delegates
{
    public static OdeProblem Named(string name)
    {
        OdeProblem problem = null;
        Find(name, ref problem);
        return problem
            ?? throw new ArgumentException($"This build has no delegate for {name}. Build it through bench/run.");
    }

    static partial void Find(string name, ref OdeProblem problem);
}

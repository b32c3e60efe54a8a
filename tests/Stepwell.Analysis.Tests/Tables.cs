namespace Stepwell.Analysis.Tests;

/// <summary>Methods for tests, from the text of a method file with ' for ".</summary>
internal static class Tables
{
    public static Method Parse(string json) => Stepwell.Methods.MethodFile.Parse("test.json", json.Replace('\'', '"'));

    public static MethodProperties Analyse(string json) => MethodProperties.Of(Parse(json));

    public static StabilityRegion Region(string name) => StabilityRegion.Of(Method.Named(name));

    /// <summary>The method as a user would type it in from a program that works in doubles.</summary>
    public static Method InDoubles(Method method) => method switch
    {
        RungeKuttaMethod m => new RungeKuttaMethod([.. m.A.Select(row => row.ToArray())], [.. m.B], m.BHat?.ToArray()),
        MultistepMethod m => new MultistepMethod([.. m.Alpha], [.. m.Beta]),
        _ => throw new ArgumentException(method.Name),
    };
}

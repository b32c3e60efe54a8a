using Stepwell.Cli.Shell;
using Stepwell.Cli.Solving;

namespace Stepwell.Cli.Commands;

/// <summary>Finds the methods that a command line names.</summary>
internal static class MethodChoice
{
    /// <summary>Names or files with commas between them. <c>--theta</c> must find its method among them.</summary>
    public static Method[] List(string words, double? theta)
    {
        string[] names = File.Exists(words) ? [words] : words.Split(',', StringSplitOptions.TrimEntries);
        Method[] methods = Array.ConvertAll(names, MethodFlags.Find);
        if (theta is not { } value)
        {
            return methods;
        }

        return Array.IndexOf(methods, Method.Named("theta")) >= 0
            ? Array.ConvertAll(methods, method => method == Method.Named("theta") ? Method.Theta(value) : method)
            : throw new UsageException($"--theta belongs to the method theta, not to {words}.");
    }
}

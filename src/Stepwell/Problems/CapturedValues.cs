using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace Stepwell.Problems;

/// <summary>
/// The variables that recorded code has read from its surroundings, with the values that they had. A change of one has
/// no effect on the problem, which the user has to be told. The code is not run again, since it may do more than
/// record.
/// </summary>
/// <remarks>
/// It sees the numbers and lists of numbers that the code names itself, in its closure or in objects that it names.
/// </remarks>
internal sealed class CapturedValues
{
    // As in this.settings.reactor.k, or a variable from three scopes further out.
    private const int DeepestPath = 4;

    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly object target;
    private readonly List<(FieldInfo[] Path, object Value)> variables = [];

    private CapturedValues(object target) => this.target = target;

    /// <summary>Names the first variable that has changed since, or is null.</summary>
    public string? Warning
    {
        get
        {
            foreach ((FieldInfo[] path, object then) in variables)
            {
                object? now = path.Aggregate((object?)target, (at, step) => at is null ? null : step.GetValue(at));
                if (then is double[] list ? !list.SequenceEqual(now as IList<double> ?? []) : !then.Equals(now))
                {
                    string change = then is Array ? "has changed" : Invariant($"has changed from {then} to {now}");
                    return $"The variable '{NameOf(path[^1])}' {change} since the problem was recorded, and the run "
                        + "uses the old value. Give Record a named parameter and change it with With or SetParameter, "
                        + "or record the problem again.";
                }
            }

            return null;
        }
    }

    /// <summary>Null if the code has read no such variable, or cannot be inspected, as under NativeAOT.</summary>
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "What was trimmed only gives no warning.")]
    public static CapturedValues? Of(Delegate code)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported || code.Target is null || code.Method.DeclaringType is null
            || code.Method.GetMethodBody()?.GetILAsByteArray() is not { } body)
        {
            return null;
        }

        var captured = new CapturedValues(code.Target);
        captured.Collect(code.Target, [], member => member?.Module == code.Method.Module
            && body.AsSpan().IndexOf(BitConverter.GetBytes(member.MetadataToken)) >= 0);
        return captured.variables.Count > 0 ? captured : null;
    }

    /// <summary>The compiler calls the field behind a property or a constructor's parameter &lt;name&gt;...</summary>
    private static string NameOf(FieldInfo field) => field.Name.TrimStart('<').Split('>')[0];

    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "What was trimmed only gives no warning.")]
    private void Collect(object owner, FieldInfo[] path, Func<MemberInfo?, bool> isNamed)
    {
        Type type = owner.GetType();
        foreach (FieldInfo field in type.GetFields(Members))
        {
            string getter = "get_" + NameOf(field);
            if (!isNamed(field) && !type.GetMethods(Members).Any(method => method.Name == getter && isNamed(method)))
            {
                continue;
            }

            switch (field.GetValue(owner))
            {
                case object number and (double or float or int or long or bool):
                    variables.Add(([.. path, field], number));
                    break;
                case IList<double> list:
                    variables.Add(([.. path, field], list.ToArray()));
                    break;
                case { } inner when path.Length < DeepestPath:
                    Collect(inner, [.. path, field], isNamed);
                    break;
            }
        }
    }
}

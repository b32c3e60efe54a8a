using Stepwell.Foundation;
using Stepwell.Kernels;
using Stepwell.Problems;
using Stepwell.Structure;
using Stepwell.Systems;

namespace Stepwell.Integration;

/// <summary>
/// The mode of each jump that has to be searched for, a model's and then the user's event functions: the side of it on
/// which the solution is, and what happens where it can stay on neither.
/// </summary>
internal sealed class JumpModes
{
    // What a wrap leaves of an argument is the error of its root: about 1e-16 of it for each wrap so far.
    private const double RestOfWrap = 1e-7, RoundingOfWrap = 1e-15;

    private readonly (int Switch, Jump Jump)[] jumps;
    private readonly OdeEvent[] events;
    private readonly Failures failures;
    private readonly ScalarEvaluator? arguments;
    private readonly double[] sides;
    private readonly int[][] switchesRead;
    private readonly AlignedArray fresh;

    // After a crossing, making a DAE consistent may put the argument back by a hair: this much does not count.
    private readonly AlignedArray slack;
    private readonly bool[] isJustCrossed;
    private (bool IsFound, int Event, double Time) firstWithoutValue;

    public JumpModes(SolveContext context, FrozenModel? model, IReadOnlyList<OdeEvent> userEvents, Failures failures)
    {
        this.failures = failures;
        Jump[] all = model?.Jumps ?? [];
        events = [.. userEvents.Where(rule => rule.Times is null)];
        jumps = Array.ConvertAll(Jump.Numbers(all, timed: false), k => (k, all[k]));
        for (int k = 0; k < userEvents.Count; k++)
        {
            var jump = new Jump(JumpKind.Sign, userEvents[k].Name ?? $"event {k}", false, false);
            jumps = userEvents[k].Times is null ? [.. jumps, (all.Length + k, jump)] : jumps;
        }

        arguments = jumps.Length > events.Length ? context.Bindings.Scalar(model!.SearchedArguments!) : null;
        isJustCrossed = new bool[Count];
        (sides, switchesRead) = (context.Bindings.Switches, model?.SwitchesRead ?? []);
        (Current, fresh, slack) = (new AlignedArray(Count), new AlignedArray(Count), new AlignedArray(Count));
    }

    public int Count => jumps.Length;

    /// <summary>The arguments at the point up to which the sides are right.</summary>
    public AlignedArray Current { get; }

    /// <summary>The first of the user's event functions to have had no value, and the time; or null.</summary>
    public (string Name, double Time)? FirstWithoutValue =>
        firstWithoutValue.IsFound ? (this[firstWithoutValue.Event].Origin, firstWithoutValue.Time) : null;

    public Jump this[int k] => jumps[k].Jump;

    public ref double Side(int k) => ref sides[jumps[k].Switch];

    public void Evaluate(double t, AlignedArray y, AlignedArray result)
    {
        arguments?.Run(t, y, result);
        for (int k = 0; k < events.Length; k++)
        {
            result[Count - events.Length + k] = events[k].Function(t, y);
        }
    }

    /// <summary>
    /// Whether an argument is off its side. Losing its value is a change too, and so is getting one back.
    /// </summary>
    public bool HasLeft(int k, double argument) => double.IsNaN(argument) || double.IsNaN(Current[k])
        ? double.IsNaN(argument) != double.IsNaN(Current[k])
        : this[k].SideOf(argument) != Side(k) && !(slack[k] > 0 && Depth(k, argument) >= -slack[k]);

    /// <summary>Takes note that an argument has no value. It keeps its side, which nothing may read.</summary>
    public void LoseValue(int k, double t)
    {
        if (k >= Count - events.Length && !firstWithoutValue.IsFound)
        {
            firstWithoutValue = (true, k, t);
        }
    }

    /// <summary>How far an argument is inside its side; negative outside.</summary>
    public double Depth(int k, double argument)
    {
        (double lower, double upper) = this[k].Bounds(Side(k));
        return Math.Min(argument - lower, upper - argument);
    }

    /// <summary>
    /// Notes that the run stops on this jump, which stays crossed while its argument moves less than the distance.
    /// </summary>
    public void StopOn(int k, double distance) => (isJustCrossed[k], slack[k]) = (true, distance);

    /// <summary>Whether the argument is on its boundary but for rounding. Asked once, at the start of a step.</summary>
    public bool TakeIsOnBoundary(int k)
    {
        bool isOn = isJustCrossed[k] || Current[k] == 0;
        isJustCrossed[k] = false;
        return isOn && this[k].Kind == JumpKind.Sign;
    }

    /// <summary>Keeps only the slack that is in use, so that it cannot hide a real crossing.</summary>
    public void TightenSlack()
    {
        for (int k = 0; k < Count; k++)
        {
            slack[k] = Depth(k, Current[k]) is < 0 and double depth ? Math.Min(slack[k], -2 * depth) : 0;
        }
    }

    /// <summary>
    /// Decides what follows from Zeno behaviour. A jump has no mode in which the solution slides along it or rests on
    /// it, so the run fails.
    /// </summary>
    /// <param name="zeno">The diagnosis.</param>
    /// <param name="lastEvent">Where the event that fired last was written.</param>
    public void Respond(ZenoDiagnosis zeno, string lastEvent = "")
    {
        if (zeno.Kind != ZenoKind.None)
        {
            throw failures.Zeno(zeno, zeno.Jump < 0 ? lastEvent : this[zeno.Jump].Origin);
        }
    }

    public void Forget()
    {
        Current.Span.Fill(double.NaN);
        slack.Span.Clear();
        Array.Clear(isJustCrossed);
        firstWithoutValue = default;
    }

    /// <summary>
    /// After the state or a switch has been changed, moves each switch whose argument changed with it. Returns the
    /// last jump that moved, preferring one that changes the equations.
    /// </summary>
    /// <param name="t">The time.</param>
    /// <param name="y">The state.</param>
    /// <param name="isWrap">
    /// Whether only switches have changed. An argument that drops to zero but for rounding, as mod(x, b) does at each
    /// multiple of b, is then on its boundary.
    /// </param>
    public Jump? MoveSwitches(double t, AlignedArray y, bool isWrap)
    {
        Evaluate(t, y, fresh);
        Jump? moved = null;
        for (int k = 0; k < Count; k++)
        {
            double argument = fresh[k], side = Side(k);
            isJustCrossed[k] &= Math.Abs(argument - Current[k]) <= slack[k];
            if (double.IsNaN(argument))
            {
                LoseValue(k, t);
            }
            else if (isWrap && this[k].Kind == JumpKind.Sign && IsRestOfWrap(k, argument / Current[k]))
            {
                Side(k) = 0;
                StopOn(k, 2 * Math.Abs(argument));
            }
            else if (argument != Current[k] && HasLeft(k, argument))
            {
                Side(k) = this[k].SideOf(argument);
                slack[k] = 0;
            }

            moved = side == Side(k) || moved is { ChangesEquations: true } ? moved : this[k];
            Current[k] = argument;
        }

        return moved;
    }

    public void Persist(Archive archive)
    {
        archive.Sync(Current);
        archive.Sync(slack);
        archive.Sync(ref firstWithoutValue);
        archive.Sync(isJustCrossed.AsSpan());
    }

    /// <summary>A root is found late. So only rounding, or a narrow window, takes an argument beyond zero.</summary>
    private bool IsRestOfWrap(int k, double share)
    {
        double wraps = 1;
        foreach (int number in k < switchesRead.Length ? switchesRead[k] : [])
        {
            wraps = Math.Max(wraps, Math.Abs(sides[number]));
        }

        return share < RestOfWrap && share > -Math.Min(RestOfWrap, RoundingOfWrap * wraps);
    }
}

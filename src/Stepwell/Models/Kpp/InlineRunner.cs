using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Runs the program code of a mechanism on formulas in place of numbers.</summary>
/// <param name="mechanism">The mechanism.</param>
/// <param name="gaps">Makes the values that are not known.</param>
/// <param name="pinned">The value that a variable keeps whatever the code assigns to it, if there is one.</param>
internal sealed partial class InlineRunner(Mechanism mechanism, Gaps gaps, Func<string, Expr?> pinned)
{
    private readonly HashSet<string> integers = new(StringComparer.OrdinalIgnoreCase);
    private Frame frame = new("", null, 0);
    private int frames;
    private long work;

    public Variables Variables { get; } = new();

    /// <summary>The first call of code that is not at hand.</summary>
    public Fragment? MissingCall { get; private set; }

    /// <summary>Where each global variable was last assigned.</summary>
    public Dictionary<string, Place> Assigned { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The name of the variable that holds a concentration.</summary>
    public static string NameOf(Species species) => $"C(ind_{species.Name})";

    public void RunBlock(List<InlineStep> steps)
    {
        frame.Doubt = null;
        Run(steps);
    }

    private void Run(List<InlineStep> steps)
    {
        if (StackGuard.IsLow)
        {
            StackGuard.OnFreshStack(Run, steps);
            return;
        }

        foreach (InlineStep step in steps)
        {
            switch (step)
            {
                case AssignStep assignment:
                    Assign(assignment);
                    break;
                case DeclareStep declaration:
                    frame.Locals?.Add(declaration.Name);
                    integers.UnionWith(declaration.IsInteger ? [Key(declaration.Name)] : []);
                    break;
                case BranchStep branch:
                    Branch(branch);
                    break;
                case CallStep call:
                    CallSubroutine(call);
                    break;
                case OpaqueStep opaque:
                    Place? before = frame.Doubt;
                    frame.Doubt = opaque.Place;
                    Run(opaque.Body ?? []);
                    frame.Doubt = opaque.Body is null ? frame.Doubt : before;
                    break;
            }
        }
    }

    private string Key(string name) => frame.Locals?.Contains(name) == true ? frame.Prefix + name : name;

    private void Assign(AssignStep step)
    {
        Spend(step.Target.Place, 10);
        string key = frame.Doubt is null ? TargetKey(step.Target) : Key(step.Target.Word);
        if (frame.Doubt is { } doubt)
        {
            Store(key, gaps.Unevaluated(step.Target.Word, doubt, "it is assigned in a loop or after this statement."));
        }
        else if (ActivationArguments(step.Value) is { } x)
        {
            Expr[] pair = RateLaws.Activation([.. x.Select(a => Attempt(key, a))], Global("TEMP", step.Value.Place));
            (Variables[$"{key}(1)"], Variables[$"{key}(2)"]) = (pair[0], pair[1]);
        }
        else
        {
            Expr value = Attempt(step.Target.Text, step.Value);
            Store(key, integers.Contains(key) ? RateLaws.Truncate(value) : value);
        }

        void Store(string name, Expr value)
        {
            Variables[name] = value;
            Assigned[name] = step.Target.Place;

            // An assignment to a whole array, or to elements that cannot be told, overrides those made before.
            if (arrays.Remove(name, out List<string>? elements))
            {
                elements.ForEach(element => Variables[element] = value);
            }
        }
    }

    /// <summary>The arguments of the one rate law that returns an array, if that is what is called.</summary>
    private static Fragment[]? ActivationArguments(Fragment call) =>
        call.Word.Equals("k3rd_jpl_activation", StringComparison.OrdinalIgnoreCase)
        && call.AfterWord.Bracketed() is (var inside, { Length: 0 }) && inside.Split(',').ToArray() is { Length: 7 } all
            ? all
            : null;

    private void Branch(BranchStep branch)
    {
        Expr condition = Attempt("the condition", branch.Condition);
        if (condition.IsNumber)
        {
            Run(condition.Number != 0 ? branch.Then : branch.Else);
            return;
        }

        Variables.Branch(
            condition,
            () => Run(branch.Then),
            () => Run(branch.Else),
            key => gaps.Unevaluated(Frame.NameIn(key), branch.Condition.Place, "only one arm of this IF assigns it."));
    }

    private void CallSubroutine(CallStep call)
    {
        if (mechanism.Code.Routines.GetValueOrDefault(call.Name.Text) is not { } routine
            || routine.Parameters.Length != call.Arguments.Length)
        {
            bool isKpps = call.Name.Text.ToUpperInvariant() is "UPDATE_SUN" or "UPDATE_RCONST" or "UPDATE_PHOTO";
            MissingCall ??= isKpps ? null : call.Name;
            return;
        }

        Expr[] arguments = Array.ConvertAll(call.Arguments, argument => Attempt(argument.Text, argument));
        string prefix = Enter(routine, arguments, call.Name.Place, frame.Doubt);

        // Fortran passes by reference.
        foreach ((int i, Fragment argument) in call.Arguments.Index())
        {
            if (Assigned.TryGetValue(prefix + routine.Parameters[i], out Place place) && argument.Word != "")
            {
                string key = TargetKey(argument);
                (Variables[key], Assigned[key]) = (Variables[prefix + routine.Parameters[i]], place);
            }
        }
    }

    /// <summary>Runs a routine, and returns the prefix of its local variables.</summary>
    private string Enter(InlineRoutine routine, Expr[] arguments, Place place, Place? doubt)
    {
        Spend(place, 10 + routine.Body.Count);
        Frame caller = frame;
        if (caller.Depth >= Limits.CodeNesting)
        {
            throw place.Error(Limits.Exceeded("This code", Limits.CodeNesting, "levels of calls"));
        }

        HashSet<string> locals = new([.. routine.Parameters, routine.Result], StringComparer.OrdinalIgnoreCase);
        frame = new Frame($"{++frames}:", locals, caller.Depth + 1) { Doubt = doubt };
        foreach ((int i, string parameter) in routine.Parameters.Index())
        {
            Variables[Key(parameter)] = arguments[i];
        }

        Run(routine.Body);
        (Frame callee, frame) = (frame, caller);
        return callee.Prefix;
    }

    private void Spend(Place place, int amount)
    {
        if ((work += amount) > Limits.CodeOperations)
        {
            throw place.Error(
                Limits.Exceeded("With its calls written out, the code", Limits.CodeOperations, "operations"));
        }
    }

    /// <summary>One run of a routine. Its locals are kept among the globals, behind a prefix.</summary>
    private sealed record Frame(string Prefix, HashSet<string>? Locals, int Depth)
    {
        /// <summary>The statement since which it is not known what runs.</summary>
        public Place? Doubt { get; set; }

        public static string NameIn(string key) => key[(key.IndexOf(':') + 1)..];
    }
}

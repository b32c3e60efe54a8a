using Stepwell.Expressions;
using Stepwell.Text;

namespace Stepwell.Models;

/// <summary>Turns a KPP mechanism into equations by the law of mass action, in molecules per cm³ and seconds.</summary>
internal sealed class MechanismReader
{
    private readonly Mechanism mechanism;
    private readonly Place start;
    private readonly ModelDraft draft = new();
    private readonly Settings settings;
    private readonly Gaps gaps;
    private readonly Dictionary<Species, Expr> states = [];
    private readonly Dictionary<string, Species> speciesByVariable = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, Expr?> pins = new(StringComparer.OrdinalIgnoreCase);
    private readonly InlineRunner trial;
    private readonly InlineRunner code;
    private bool standsInForCode;

    private MechanismReader(SourceText source, ModelOptions? options)
    {
        (settings, gaps) = (new Settings(options, StringComparer.OrdinalIgnoreCase), new Gaps(draft.Graph));
        (mechanism, start) = (new Mechanism(source.File, settings.Files), new Place(source, 0));
        new MechanismScanner(mechanism).Scan(source);
        mechanism.Code.Parse();
        foreach (Species species in mechanism.Species.Values)
        {
            speciesByVariable[InlineRunner.NameOf(species)] = species;
            if (!species.IsFixed)
            {
                states[species] = draft.AddState(species.Name, species.Place);
            }
        }

        // A first run finds the values that the variable params have in the file; the second has them as leaves.
        trial = new InlineRunner(mechanism, gaps, name => Given(name));
        code = new InlineRunner(mechanism, gaps, Pinned);
    }

    public static SymbolicModel Read(SourceText source, ModelOptions? options) =>
        new MechanismReader(source, options).Read();

    private SymbolicModel Read()
    {
        if (states.Count == 0 || mechanism.Reactions.Count == 0)
        {
            throw start.Error("A mechanism needs species under #DEFVAR and reactions under #EQUATIONS.");
        }

        RunCode(trial);
        RunCode(code);
        new MassAction(mechanism, draft, states).AddEquations(Rates(), Concentration);
        (Expr from, Expr to, Expr spacing) = (Setting("TSTART"), Setting("TEND"), Setting("DT"));
        if (IsFinite(from) || IsFinite(to))
        {
            draft.Interval = (IsFinite(from) ? from : 0, IsFinite(to) ? to : double.PositiveInfinity);
        }

        CheckSettings();
        List<Expr> initial = draft.States.ConvertAll(state => state.Initial);
        gaps.Check([.. draft.Equations.ConvertAll(equation => equation.Right), .. initial]);
        CheckCalls();
        draft.NoteOrigins(0, start);
        return draft.Finish() with
        {
            DefaultAbsoluteTolerance = DefaultTolerance(),
            OutputInterval = IsFinite(spacing) && draft.Current(spacing) > 0 ? draft.Current(spacing) : null,
        };
    }

    private Expr Setting(string name) => code.Global(name, start);

    private bool IsFinite(Expr value) => value.IsFixed && double.IsFinite(draft.Current(value));

    private Expr Concentration(Species species) => code.Global(InlineRunner.NameOf(species), species.Place);

    private void RunCode(InlineRunner runner)
    {
        runner.Variables["CFACTOR"] = mechanism.UnitFactor;
        foreach ((string name, Species species) in speciesByVariable)
        {
            runner.Variables[name] = (species.IsFixed ? null : settings.ValueOf(species.Name))
                ?? (mechanism.InitialValue(species) * runner.Global("CFACTOR", start));
        }

        mechanism.Code.Start.ForEach(runner.RunBlock);
        foreach ((Species species, Expr state) in states)
        {
            string name = InlineRunner.NameOf(species);
            draft.States[draft.StateIndex(state)].Initial =
                settings.ValueOf(species.Name) ?? runner.Variables[name]!.Value;
            settings.IsVariable(species.Name, byDefault: false);
            runner.Variables[name] = state;
            runner.Assigned.Remove(name);
        }

        (runner.Variables["TIME"], runner.Variables["SUN"]) = (draft.Time, RateLaws.Sun(draft.Time));
        runner.RunBlock(mechanism.Code.Update);
        RefuseAssignments(runner, states.Keys.Select(InlineRunner.NameOf), "changes a variable species during the run");
        RefuseAssignments(
            runner, ["C", "VAR", "FIX", "RCONST"], "sets elements that cannot be told; name each, as in C(ind_O3)");
    }

    private static void RefuseAssignments(InlineRunner runner, IEnumerable<string> names, string reason)
    {
        if (names.FirstOrDefault(runner.Assigned.ContainsKey) is { } name)
        {
            throw runner.Assigned[name].Error($"This assignment cannot be carried out: it {reason}.");
        }
    }

    private IEnumerable<Expr> Rates()
    {
        foreach ((int i, Reaction reaction) in mechanism.Reactions.Index())
        {
            string name = $"RCONST({i + 1})";
            if (!reaction.Rate.Word.Equals("RCONST", StringComparison.OrdinalIgnoreCase))
            {
                RefuseAssignments(code, [name], "overrides a rate; write the rate in its equation");
            }

            Expr rate = code.Evaluate(reaction.Rate);
            code.Variables[name] = rate;
            yield return !rate.IsNumber || double.IsFinite(rate.Number)
                ? rate
                : throw reaction.Rate.Error(
                    $"This rate is {Numbers.Show(rate.Number)}. Check the values that it uses.");
        }
    }

    /// <summary>The name by which the user knows a variable of the code, or null if it cannot be set.</summary>
    private string? PublicName(string variable) => speciesByVariable.GetValueOrDefault(variable) is { } species
        ? (species.IsFixed ? species.Name : null)
        : mechanism.Species.ContainsKey(variable) && trial.Assigned.ContainsKey(variable) ? null : variable;

    private double? Given(string variable) => PublicName(variable) is { } name ? settings.ValueOf(name) : null;

    private Expr? Pinned(string variable)
    {
        if (PublicName(variable) is not { } name)
        {
            return null;
        }

        // A rate that names a fixed species means its concentration.
        bool isFixedSpecies = mechanism.Species.GetValueOrDefault(name) is { IsFixed: true };
        if (isFixedSpecies && !speciesByVariable.ContainsKey(variable))
        {
            return null;
        }

        if (!pins.TryGetValue(name, out Expr? pin))
        {
            pins[name] = pin = MakePin(name, variable, isFixedSpecies);
        }

        return pin;
    }

    private Expr? MakePin(string name, string variable, bool isFixedSpecies)
    {
        double? given = settings.ValueOf(name);
        Expr? written = trial.Variables[variable];
        bool isTemperature = name.Equals("TEMP", StringComparison.OrdinalIgnoreCase);
        standsInForCode |= written is null && !isTemperature && (given is not null || settings.IsVariable(name, false))
            && name.ToUpperInvariant() is not ("TSTART" or "TEND" or "DT");
        double value = given ?? written?.Number ?? double.NaN;
        bool isPlain = isTemperature || (isFixedSpecies && !trial.Assigned.ContainsKey(variable)) || written is null;
        return settings.IsVariable(name, isPlain && double.IsFinite(value)) ? draft.AddParameter(name, value) : given;
    }

    private void CheckSettings()
    {
        Setting("TEMP");
        foreach (string name in code.Assigned.Keys.Concat(speciesByVariable.Keys))
        {
            Pinned(name);
        }

        if (settings.FirstUnused() is { } unused)
        {
            throw Settings.Unknown(unused, [.. mechanism.Species.Keys, .. pins.Keys], start.Source!.File);
        }

        if (draft.States.Find(state => state.Initial is { IsNumber: true, Number: not (>= 0 and <= double.MaxValue) })
            is { } bad)
        {
            throw bad.Place.Error(
                $"'{bad.Name}' starts at {Numbers.Show(bad.Initial.Number)}, which is no concentration.");
        }
    }

    // Where values were given for names that nothing defines, they are what the missing code would have supplied.
    private void CheckCalls()
    {
        if (code.MissingCall is { } call && !standsInForCode)
        {
            throw call.Error($"The code behind '{call.Text}' is not at hand, and it may change the rates. Put it "
                + "in an #INLINE F90_RATES block, or its module beside the mechanism; or remove this line.");
        }
    }

    /// <summary>A thousandth of a molecule per cm³, and less for a mechanism in other units.</summary>
    private double? DefaultTolerance()
    {
        double largest = draft.States.Max(state => draft.Current(state.Initial));
        return largest > 0 ? Math.Min(1e-3, 1e-12 * largest) : null;
    }
}

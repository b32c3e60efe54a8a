namespace Stepwell.Models;

/// <summary>Adds up, for each variable species, what the reactions make and take of it.</summary>
internal sealed class MassAction(Mechanism mechanism, ModelDraft draft, Dictionary<Species, Expr> states)
{
    private readonly List<Species> families = [.. states.Keys.Where(species => species.Members is not null)];

    public void AddEquations(IEnumerable<Expr> rates, Func<Species, Expr> concentration)
    {
        var slopes = new Expr[states.Count];
        draft.States.ForEach(state => state.NonNegative = true);
        foreach ((Reaction reaction, Expr rate) in mechanism.Reactions.Zip(rates))
        {
            Expr speed = Speed(reaction, rate, concentration);
            foreach ((Species species, double change) in Changes(reaction))
            {
                if (states.TryGetValue(species, out Expr state) && draft.StateIndex(state) is var i)
                {
                    slopes[i] += Math.Sign(change) * (Math.Abs(change) * speed);

                    // A negative product is taken away even when none is left, so it truly can go below zero.
                    draft.States[i].NonNegative &= change >= 0 || reaction.Reactants.Exists(r => r.Species == species);
                }
            }
        }

        for (int i = 0; i < slopes.Length; i++)
        {
            draft.Equations.Add(new Equation([new(i, 1)], slopes[i], draft.States[i].Place));
        }
    }

    // The fixed species go first, so that they fold into the rate.
    private static Expr Speed(Reaction reaction, Expr rate, Func<Species, Expr> concentration)
    {
        foreach (bool isFixed in (ReadOnlySpan<bool>)[true, false])
        {
            foreach ((Species species, double count) in reaction.Reactants)
            {
                rate *= species.IsFixed == isFixed ? Expr.Pow(concentration(species), count) : 1;
            }
        }

        return rate;
    }

    private OrderedDictionary<Species, double> Changes(Reaction reaction)
    {
        var changes = new OrderedDictionary<Species, double>();
        reaction.Reactants.ForEach(share => Add(share.Species, -share.Count));
        reaction.Products.ForEach(share => Add(share.Species, share.Count));
        foreach (Species family in families)
        {
            double gain = family.Members!.Sum(member => member.Count * changes.GetValueOrDefault(member.Species));
            changes[family] = Math.Max(0, family.Name[0] is 'P' or 'p' ? gain : -gain);
        }

        return changes;

        void Add(Species species, double count) => changes[species] = changes.GetValueOrDefault(species) + count;
    }
}

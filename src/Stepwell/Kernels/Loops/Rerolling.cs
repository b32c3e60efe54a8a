using System.Runtime.InteropServices;

namespace Stepwell.Kernels;

/// <summary>A formula as stages that run one after another.</summary>
internal sealed record Rerolled(List<Stage> Stages, int Temporaries, Uniforms Uniforms)
{
    /// <summary>The size of the code, in the units of <see cref="Formula.Cost"/>. Starting a loop counts too.</summary>
    public int CodeCost()
    {
        const int LoopOverhead = 20;
        int cost = 0;
        foreach (Stage stage in Stages)
        {
            stage.Groups.ForEach(group => cost += LoopOverhead + group.Cost);
            Array.ForEach(
                stage.Leftovers, instruction => cost += instruction.Code == Code.Store ? 1 : instruction.Cost);
        }

        return cost;
    }
}

/// <summary>Loops, and straight-line code for what did not repeat, all independent of each other.</summary>
internal sealed record Stage(List<TreeGroup> Groups, Instruction[] Leftovers);

/// <summary>Finds again the loops that a model's repeated statements were unrolled from.</summary>
internal sealed class Rerolling
{
    private const int SmallestGroup = 12;

    private readonly Forest forest;
    private readonly List<Stage> stages = [];
    private readonly List<int> leftovers = [];

    private Rerolling(Forest forest) => this.forest = forest;

    public static Rerolled Of(Formula formula)
    {
        var rerolling = new Rerolling(new Forest(formula));
        foreach (Dictionary<int, List<int>> level in rerolling.StoresByLevelAndShape())
        {
            rerolling.AddLevel(level.Values);
        }

        rerolling.CloseStage([]);
        return new Rerolled(rerolling.stages, rerolling.forest.Temporaries, formula.Uniforms);
    }

    private List<Dictionary<int, List<int>>> StoresByLevelAndShape()
    {
        var levels = new List<Dictionary<int, List<int>>>();
        for (int i = 0; i < forest.Instructions.Count; i++)
        {
            if (forest.Instructions[i].Code == Code.Store)
            {
                if (forest.LevelOf(i) == levels.Count)
                {
                    levels.Add([]);
                }

                Dictionary<int, List<int>> level = levels[forest.LevelOf(i)];
                (CollectionsMarshal.GetValueRefOrAddDefault(level, forest.ShapeOf(i), out _) ??= []).Add(i);
            }
        }

        return levels;
    }

    /// <summary>Levels without loops run together, as one piece of straight-line code.</summary>
    private void AddLevel(IEnumerable<List<int>> shapes)
    {
        var groups = new List<TreeGroup>();
        var singles = new List<int>();
        foreach (List<int> stores in shapes)
        {
            if (stores.Count >= SmallestGroup)
            {
                groups.Add(new TreeGroup(forest.Instructions, stores));
            }
            else
            {
                singles.AddRange(stores);
            }
        }

        if (groups.Count > 0)
        {
            CloseStage([]);
        }

        leftovers.AddRange(singles);
        if (groups.Count > 0)
        {
            CloseStage(groups);
        }
    }

    private void CloseStage(List<TreeGroup> groups)
    {
        if (groups.Count > 0 || leftovers.Count > 0)
        {
            stages.Add(new Stage(groups, CopyLeftovers()));
            leftovers.Clear();
        }
    }

    private Instruction[] CopyLeftovers()
    {
        var block = new List<Instruction>();
        var copies = new Dictionary<int, int>();
        leftovers.Sort();
        foreach (int store in leftovers)
        {
            int value = block[Copy(store)].A;
            if (forest.Instructions[store].Region == Formula.Temporary)
            {
                // The load of a temporary follows its store. Within the block, the value itself takes its place.
                copies[store + 1] = value;
            }
        }

        return Scheduler.Order(CollectionsMarshal.AsSpan(block));

        int Copy(int original)
        {
            if (original < 0)
            {
                return -1;
            }

            if (!copies.TryGetValue(original, out int copy))
            {
                Instruction instruction = forest.Instructions[original];
                block.Add(
                    instruction with { A = Copy(instruction.A), B = Copy(instruction.B), C = Copy(instruction.C) });
                copies[original] = copy = block.Count - 1;
            }

            return copy;
        }
    }
}

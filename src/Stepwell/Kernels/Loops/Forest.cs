using System.Runtime.InteropServices;

namespace Stepwell.Kernels;

/// <summary>
/// A formula cut into small trees, one per store, so that like trees can be found. A shared value that is dear becomes
/// a temporary with a tree of its own; a cheap one is computed again by each user.
/// </summary>
internal sealed class Forest
{
    /// <summary>The work that may be repeated to spare a temporary.</summary>
    private const int RepeatedCost = 8;
    private const int LargestTree = 150;

    private readonly Dictionary<Instruction, int> knownShapes = [];
    private readonly List<Trait> traits;

    public Forest(Formula formula)
    {
        int[] uses = Scheduler.CountUses(formula.Span);
        int[] numbers = new int[uses.Length];
        int capacity = uses.Length + (uses.Length / 8);
        (Instructions, traits) = (new(capacity), new(capacity));
        for (int i = 0; i < uses.Length; i++)
        {
            if (uses[i] > 0 || formula.Instructions[i].Code == Code.Store)
            {
                int value = Add(formula.Instructions[i].Renumbered(numbers));
                long cost = traits[value].Cost;
                bool isCut = uses[i] > 0 && (cost > LargestTree || cost * (uses[i] - 1) > RepeatedCost);
                numbers[i] = isCut ? Cut(value) : value;
            }
        }
    }

    public List<Instruction> Instructions { get; }

    public int Temporaries { get; private set; } = 1;

    /// <summary>Equal for trees that differ only in their offsets.</summary>
    public int ShapeOf(int value) => traits[value].Shape;

    /// <summary>How many temporaries must be computed one after another before this value.</summary>
    public int LevelOf(int value) => traits[value].Level;

    private int Cut(int value)
    {
        Add(Instruction.Memory(Code.Store, Formula.Temporary, Temporaries, value));
        int load = Add(Instruction.Memory(Code.Load, Formula.Temporary, Temporaries++));
        traits[load] = traits[load] with { Level = traits[value].Level + 1, Anchor = traits[value].Anchor };
        return load;
    }

    private int Add(Instruction instruction)
    {
        if (instruction.Code is Code.Add or Code.Multiply && Rank(instruction.A) > Rank(instruction.B))
        {
            instruction = instruction with { A = instruction.B, B = instruction.A };
        }

        bool isState = instruction is { Code: Code.Load, Region: Formula.State };
        int cost = instruction.Cost, level = 0, anchor = isState ? instruction.Offset : int.MaxValue;
        for (int k = 0; k < instruction.Operands; k++)
        {
            Trait operand = traits[instruction[k]];
            cost += operand.Cost;
            (level, anchor) = (Math.Max(level, operand.Level), Math.Min(anchor, operand.Anchor));
        }

        traits.Add(new Trait(Shape(instruction), cost, level, anchor));
        Instructions.Add(instruction);
        return Instructions.Count - 1;
    }

    /// <summary>An order for the operands of a sum or product that is the same at every point of a grid.</summary>
    private long Rank(int value) => ((long)traits[value].Shape << 32) + traits[value].Anchor;

    private int Shape(Instruction instruction)
    {
        Instruction key = instruction with
        {
            A = instruction.A < 0 ? -1 : ShapeOf(instruction.A),
            B = instruction.B < 0 ? -1 : ShapeOf(instruction.B),
            C = instruction.C < 0 ? -1 : ShapeOf(instruction.C),
            Offset = instruction.IsMemory ? 0 : instruction.Offset,
        };
        ref int shape = ref CollectionsMarshal.GetValueRefOrAddDefault(knownShapes, key, out bool isKnown);
        return shape = isKnown ? shape : knownShapes.Count;
    }

    /// <summary>What is known of the tree under a value. The anchor is the first state that it reads.</summary>
    private readonly record struct Trait(int Shape, int Cost, int Level, int Anchor);
}

using Stepwell.Expressions;
using Stepwell.Foundation;

namespace Stepwell.Kernels;

/// <summary>
/// Gives the temporaries of a rerolled formula their places in the work region, and makes its passes.
/// </summary>
/// <param name="rerolled">The formula.</param>
/// <param name="width">The lanes of each state, result and temporary that are computed at once.</param>
/// <param name="stride">The doubles from one state or result to the next.</param>
internal abstract class LoopLayout(Rerolled rerolled, int width, int stride)
{
    private readonly int[] places = new int[rerolled.Temporaries];
    private int workLength = rerolled.Uniforms.Count;

    protected LookupTable[] Tables => rerolled.Uniforms.Tables;

    protected List<(int Start, int[] Slots)> Copies { get; } = [];

    public LoopProgram Build()
    {
        places[0] = Reserve(width);
        var stages = new List<List<Pass>>();
        foreach (Stage stage in rerolled.Stages)
        {
            stages.Add([]);
            stage.Groups.ForEach(group => AddPasses(group, stages[^1]));
            if (stage.Leftovers.Length > 0)
            {
                int count = stage.Leftovers.Count(
                    instruction => instruction is { Code: Code.Store, Region: Formula.Temporary });
                int next = Reserve(count * width) - width;
                stages[^1].Add(
                    Pass.Straight(Array.ConvertAll(stage.Leftovers, i => Placed(i, ref next)), width, Tables));
            }
        }

        Finish(stages);
        return new LoopProgram(
            [.. stages.ConvertAll(passes => passes.ToArray())], workLength, places[0], width, Copies);
    }

    protected static List<int> Range(int count) => [.. Enumerable.Range(0, count)];

    protected abstract void AddPasses(TreeGroup group, List<Pass> passes);

    protected virtual void Finish(List<List<Pass>> stages)
    {
    }

    /// <summary>Where a new stretch of the work region starts.</summary>
    protected int Reserve(int length)
    {
        int start = (workLength + AlignedArray.Block - 1) & -AlignedArray.Block;
        workLength = checked(start + length);
        return start;
    }

    /// <summary>Places the temporaries that a group stores, side by side in the given order of its members.</summary>
    protected void PlaceTemporaries(TreeGroup group, List<int> order)
    {
        if (group.Accesses[0] is { Region: Formula.Temporary } store)
        {
            int start = Reserve(group.Count * width);
            for (int k = 0; k < order.Count; k++)
            {
                places[store.Offsets[order[k]]] = start + (k * width);
            }
        }
    }

    /// <summary>An access with true offsets in true regions.</summary>
    protected Access Placed(Access access) => new(
        access.Code,
        RegionOf(access.Region),
        Array.ConvertAll(access.Offsets, offset => OffsetOf(access.Region, offset)));

    private static byte RegionOf(byte region) => region == Formula.Temporary ? Formula.Work : region;

    private Instruction Placed(Instruction instruction, ref int lastPlace)
    {
        if (instruction is { Code: Code.Store, Region: Formula.Temporary })
        {
            places[instruction.Offset] = lastPlace += width;
        }

        return instruction.IsMemory
            ? instruction with
            {
                Region = RegionOf(instruction.Region),
                Offset = OffsetOf(instruction.Region, instruction.Offset),
            }
            : instruction;
    }

    private int OffsetOf(byte region, int offset) => region switch
    {
        Formula.Temporary => places[offset],
        Formula.Work => offset,
        _ => offset * stride,
    };
}

/// <summary>
/// For evaluation in lanes: the loops go over the grid point by point, with the stages in the register.
/// </summary>
internal sealed class StageLayout(Rerolled rerolled) : LoopLayout(rerolled, Hardware.Width, AlignedArray.Block)
{
    protected override void AddPasses(TreeGroup group, List<Pass> passes)
    {
        List<int> members = Range(group.Count);
        PlaceTemporaries(group, members);
        passes.Add(Pass.Loop(group.Body, group.Accesses.ConvertAll(Placed), members, Hardware.Width, Tables));
    }
}

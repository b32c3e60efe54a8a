namespace Stepwell.Kernels;

/// <summary>
/// For evaluation at one point: the register holds neighbouring points of the grid. Whatever does not lie side by side
/// is copied so that it does: interleaved states before, scattered results after, and uniforms when they are bound.
/// </summary>
internal sealed class GridLayout(Rerolled rerolled) : LoopLayout(rerolled, 1, 1)
{
    /// <summary>Up to this cost a scalar loop is as fast as a vector loop followed by a copy.</summary>
    private const int CheapBody = 4;

    private readonly Interleaving interleaving = new(rerolled);
    private readonly List<(int From, int To)> scattered = [];
    private int planes = -1;

    protected override void AddPasses(TreeGroup group, List<Pass> passes)
    {
        List<Access> plain = group.Accesses.ConvertAll(Placed);
        var runs = new Runs(group.Accesses[0].Region == Formula.Result, plain.ConvertAll(InPlanes));
        PlaceTemporaries(group, runs.Order);
        plain[0] = Placed(group.Accesses[0]);

        bool isScattered = runs.ScatterPays && group.Cost > CheapBody;
        List<Runs.Blocks> blocks = runs.Cut(followResults: !isScattered);
        List<Access>? wide = null;
        foreach ((int width, List<int> leaders, List<int> members) in blocks)
        {
            if (width > 1)
            {
                wide ??= Widened(plain, runs, isScattered);
                scattered.AddRange(isScattered ? members.Select(m => (wide[0].Offsets[m], plain[0].Offsets[m])) : []);
            }

            passes.Add(Pass.Loop(group.Body, width > 1 ? wide! : plain, leaders, width, Tables));
        }
    }

    protected override void Finish(List<List<Pass>> stages)
    {
        if (planes >= 0)
        {
            List<(int From, int To)> moves =
                Range(interleaving.States).ConvertAll(i => (i, planes + interleaving.PlaceOf(i)));
            moves.Sort((a, b) => a.To - b.To);
            stages.Insert(0, CopyPasses.Of(Formula.State, Formula.Work, moves));
        }

        if (scattered.Count > 0)
        {
            scattered.Sort();
            stages.Add(CopyPasses.Of(Formula.Work, Formula.Result, scattered));
        }
    }

    private Access InPlanes(Access access) => access.Region == Formula.State && interleaving.Period > 1
        ? access with { Offsets = Array.ConvertAll(access.Offsets, interleaving.PlaceOf) }
        : access;

    /// <summary>The accesses as vector loops make them.</summary>
    private List<Access> Widened(List<Access> plain, Runs runs, bool isScattered)
    {
        List<Access> wide = [isScattered ? SideBySide(Code.Store, runs.Order) : plain[0]];
        for (int k = 1; k < plain.Count; k++)
        {
            Access access = plain[k];
            if (runs.IsSteady(k))
            {
                wide.Add(access with { Code = Code.Broadcast });
            }
            else if (access.Code == Code.Broadcast)
            {
                wide.Add(SideBySide(Code.Load, runs.Order));
                Copies.Add((wide[k].Offsets[runs.Order[0]], [.. runs.Order.Select(member => access.Offsets[member])]));
            }
            else if (access.Region == Formula.State && interleaving.Period > 1)
            {
                planes = planes < 0 ? Reserve(interleaving.Length) : planes;
                int[] places = Array.ConvertAll(InPlanes(access).Offsets, place => planes + place);
                wide.Add(new Access(Code.Load, Formula.Work, places));
            }
            else
            {
                wide.Add(access);
            }
        }

        return wide;
    }

    private Access SideBySide(Code code, List<int> order)
    {
        int start = Reserve(order.Count);
        int[] offsets = new int[order.Count];
        for (int k = 0; k < offsets.Length; k++)
        {
            offsets[order[k]] = start + k;
        }

        return new Access(code, Formula.Work, offsets);
    }
}

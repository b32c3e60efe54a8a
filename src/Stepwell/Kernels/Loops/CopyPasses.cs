namespace Stepwell.Kernels;

/// <summary>
/// Moves single doubles between regions. Where the moves are evenly spaced, a row of the table serves eight.
/// </summary>
internal static class CopyPasses
{
    private const int Unrolling = 8;

    public static List<Pass> Of(byte source, byte target, List<(int From, int To)> moves)
    {
        (int From, int To) stride = moves.Count > 1 ? MostCommonStride(moves) : default;
        List<int> blocks = [], singles = [];
        for (int k = 0; k < moves.Count;)
        {
            int length = 1;
            while (length < Unrolling && k + length < moves.Count && StrideAfter(moves, k + length - 1) == stride)
            {
                length++;
            }

            (length == Unrolling ? blocks : singles).Add(k);
            k += length == Unrolling ? Unrolling : 1;
        }

        var passes = new List<Pass>();
        AddPass(blocks, Unrolling);
        AddPass(singles, 1);
        return passes;

        void AddPass(List<int> firsts, int length)
        {
            var body = new Instruction[2 * length];
            var accesses = new List<Access>();
            for (int k = 0; k < length; k++)
            {
                body[2 * k] = Instruction.Memory(Code.Load, source, 2 * k);
                body[(2 * k) + 1] = Instruction.Memory(Code.Store, target, (2 * k) + 1, 2 * k);
                accesses.Add(new Access(Code.Load, source, [.. firsts.ConvertAll(first => moves[first + k].From)]));
                accesses.Add(new Access(Code.Store, target, [.. firsts.ConvertAll(first => moves[first + k].To)]));
            }

            if (firsts.Count > 0)
            {
                passes.Add(Pass.Loop(body, accesses, [.. Enumerable.Range(0, firsts.Count)], 1, []));
            }
        }
    }

    private static (int, int) MostCommonStride(List<(int From, int To)> moves) =>
        Enumerable.Range(0, moves.Count - 1).CountBy(k => StrideAfter(moves, k)).MaxBy(count => count.Value).Key;

    private static (int, int) StrideAfter(List<(int From, int To)> moves, int k) =>
        (moves[k + 1].From - moves[k].From, moves[k + 1].To - moves[k].To);
}

using Stepwell.Expressions;

namespace Stepwell.Kernels;

/// <summary>
/// A kernel, and the table of offsets over whose rows it loops. Straight-line code has one empty row.
/// </summary>
internal sealed record Pass(TapedKernel Kernel, int[] Table, int Rows, int Columns, long Cost)
{
    public static Pass Straight(Instruction[] instructions, int width, LookupTable[] tables) =>
        new(new TapedKernel(new Routine(instructions, width, tables)), [], 1, 0, instructions.Length);

    /// <summary>
    /// A loop with a row for each of the given members. Accesses a fixed distance apart share a column.
    /// </summary>
    public static Pass Loop(
        Instruction[] body, IReadOnlyList<Access> accesses, List<int> members, int width, LookupTable[] tables)
    {
        var columns = new List<int[]>();
        Instruction[] instructions = Array.ConvertAll(body, instruction =>
            instruction.IsMemory
                ? Addressed(instruction, accesses[instruction.Offset], members, columns)
                : instruction);
        int rows = columns.Count == 0 ? 1 : members.Count;
        int[] table = new int[rows * columns.Count];
        for (int k = 0; k < table.Length; k++)
        {
            table[k] = columns[k % columns.Count][members[k / columns.Count]];
        }

        var kernel = new TapedKernel(new Routine(instructions, width, tables, columns.Count));
        return new Pass(kernel, table, rows, columns.Count, (long)rows * body.Length);
    }

    private static Instruction Addressed(Instruction instruction, Access access, List<int> members, List<int[]> columns)
    {
        int[] offsets = access.Offsets;
        int first = members[0];
        instruction = instruction with { Code = access.Code, Region = access.Region, Offset = offsets[first] };
        if (members.TrueForAll(member => offsets[member] == offsets[first]))
        {
            return instruction;
        }

        int column = columns.FindIndex(other =>
            members.TrueForAll(member => offsets[member] - other[member] == offsets[first] - other[first]));
        if (column < 0)
        {
            column = columns.Count;
            columns.Add(offsets);
        }

        return instruction with { Column = (ushort)(column + 1), Offset = offsets[first] - columns[column][first] };
    }
}
